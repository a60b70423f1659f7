"""How an input is written, declared and resolved. Knows no mechanism."""
