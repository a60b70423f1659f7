"""What design codes ask of the cover, to set beside what the calculation asks."""
