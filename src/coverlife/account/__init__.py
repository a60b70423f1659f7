"""What a calculation says of itself, as data: sentences, tables, plots, equations and worked lines."""
