"""Pure array functions in mm and years. No files and no randomness."""
