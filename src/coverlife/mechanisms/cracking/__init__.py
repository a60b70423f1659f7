"""Rust that cracks the cover, once another mechanism has started corrosion."""
