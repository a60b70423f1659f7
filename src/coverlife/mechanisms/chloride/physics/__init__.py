"""Chloride ingress as pure functions of arrays, in mm and years. `model` joins them for a case."""
