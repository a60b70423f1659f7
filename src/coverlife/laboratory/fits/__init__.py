"""Plain fits of measurements, which need no project."""
