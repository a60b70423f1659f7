"""Figures and units as they are printed."""

import re

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "+")
_SYMBOLS = {"degC": "°C", "degF": "°F", "um": "µm", "uA": "µA"}


def typeset(text: str) -> str:
    """Figures and units as they are printed: "2.5e-12 m2/s" becomes "2.5 × 10⁻¹² m²/s"."""

    def power_of_ten(found: re.Match[str]) -> str:
        return f"{found[1]} × 10{str(int(found[2])).translate(_SUPERSCRIPTS)}"

    text = re.sub(r"(?<![\w.])(\d(?:\.\d+)?)e([-+]?\d\d?)(?!\w|\.\w)", power_of_ten, text)
    text = re.sub(
        r"\b(mm|cm|m|in|ft|yd)([23])(?!\w|\.\w)",
        lambda unit: unit[1] + unit[2].translate(_SUPERSCRIPTS),
        text,
    )
    text = re.sub(r"\b(year|day)\^0\.5\b", r"√\1", text)
    return re.sub(r"\b(degC|degF|um|uA)\b", lambda symbol: _SYMBOLS[symbol[0]], text)
