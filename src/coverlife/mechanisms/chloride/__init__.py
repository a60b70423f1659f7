"""Chloride that diffuses through the cover and starts corrosion at the bar."""
