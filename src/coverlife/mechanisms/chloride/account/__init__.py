"""What the report says of chloride: its equations, its worked calculation and its limits."""
