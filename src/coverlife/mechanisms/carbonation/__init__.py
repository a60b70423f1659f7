"""Carbonation: corrosion starts when the front reaches the bar. After fib Bulletin 34."""
