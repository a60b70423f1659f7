"""The one notation for a value, from `55 mm` to `lognormal(4.5e-12, cov=0.4) m2/s`."""

import math
import re
import unicodedata
from dataclasses import dataclass, replace

from coverlife.errors import did_you_mean, quoted, refuse

MAX_LENGTH = 1000

PLAIN = "plain"  # a number alone: a constant in a file, a new mean where it varies a distribution
_MEAN_AND_SD = ("mean", "sd")
PARAMETERS = {
    "constant": ("mean",),
    "normal": _MEAN_AND_SD,
    "lognormal": _MEAN_AND_SD,
    "beta": ("mean", "sd", "lower", "upper"),
    "uniform": ("lower", "upper"),
    "weibull": _MEAN_AND_SD,
    "gamma": _MEAN_AND_SD,
    "gumbel": _MEAN_AND_SD,
}
_SHORT_NAMES = {"c": "constant", "n": "normal", "ln": "lognormal", "logn": "lognormal", "b": "beta"}
_SHORT_NAMES |= {"u": "uniform", "w": "weibull"}
_KEYWORDS = {"std": "sd", "cv": "cov", "min": "lower", "max": "upper"}

_SUPERSCRIPTS = str.maketrans("⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹", "-+0123456789")
_POWER_OF_TEN = r"(?:[x×*·⋅∙]\s*10\s*(?:\^|\*\*|(?=-))\s*\(?([-+]?\d{1,3})\)?)"
_NUMBER = r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?"
_WITH_THOUSANDS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?(?![\deE]|[.,]\d)")
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")  # 1,250 may be 1250 or 1.25


@dataclass(frozen=True)
class Value:
    """A number or a distribution with its unit, as written. The scatter is `sd` or `cov`, never both."""

    mean: float
    unit: str = ""
    family: str = PLAIN
    sd: float | None = None
    cov: float | None = None
    lower: float | None = None
    upper: float | None = None

    @property
    def is_random(self) -> bool:
        return self.family not in (PLAIN, "constant")

    @property
    def deviation(self) -> float:
        """The standard deviation, however it was written."""
        if self.family == "uniform" and self.lower is not None and self.upper is not None:
            return (self.upper - self.lower) / math.sqrt(12)
        return self.cov * self.mean if self.cov is not None else self.sd or 0.0

    def with_mean(self, mean: float) -> "Value":
        """Move the mean. An sd or a cov stays as written, and a uniform keeps its width."""
        if self.family == "uniform":
            return self._uniform(mean, self.deviation)
        return replace(self, mean=mean)

    def with_scatter(self, *, sd: float | None = None, cov: float | None = None) -> "Value":
        """Set the sd or the cov. A constant becomes a normal distribution."""
        family = self.family if self.is_random else "normal"
        changed = replace(self, family="normal" if family == "uniform" else family, sd=sd, cov=cov)
        return self._uniform(self.mean, changed.deviation) if family == "uniform" else changed

    def _uniform(self, mean: float, sd: float) -> "Value":
        half_width = sd * math.sqrt(3)
        return replace(self, mean=mean, lower=mean - half_width, upper=mean + half_width)

    def converted(self, factor: float, offset: float, unit: str) -> "Value":
        """The same quantity as `number * factor + offset` in another unit."""
        # A cov depends on where zero is, so it cannot cross from one temperature scale to another.
        value = replace(self, sd=self.deviation, cov=None) if offset and self.cov is not None else self
        return replace(
            value,
            unit=unit,
            mean=value.mean * factor + offset,
            sd=None if value.sd is None else value.sd * factor,
            lower=None if value.lower is None else value.lower * factor + offset,
            upper=None if value.upper is None else value.upper * factor + offset,
        )

    def text(self, digits: int = 12) -> str:
        """The value in the notation, ready to paste."""
        if self.family == PLAIN:
            return f"{format_number(self.mean, digits)} {self.unit}".strip()
        parts = [
            f"cov={format_number(self.cov, digits)}"
            if name == "sd" and self.cov is not None
            else format_number(getattr(self, name), digits)
            for name in PARAMETERS[self.family]
        ]
        return f"{self.family}({', '.join(parts)}) {self.unit}".strip()

    def __str__(self) -> str:
        return self.text()


def format_number(number: float, digits: int = 12) -> str:
    """The number with at most `digits` significant digits, and an exponent only where it helps."""
    return f"{float(f'{number:.{digits}g}') + 0.0:.{max(digits, 9)}g}".replace("e-0", "e-")


def significant(number: float, digits: int = 3) -> str:
    """The number with exactly `digits` significant digits. Trailing zeros stay, to show the precision."""
    if number == 0:
        return "0"
    rounded = float(f"{number:.{digits}g}")
    magnitude = math.floor(math.log10(abs(rounded)))
    if not -4 <= magnitude < 7:
        return f"{number:.{digits - 1}e}".replace("e-0", "e-").replace("e+0", "e").replace("e+", "e")
    return f"{rounded:.{max(digits - 1 - magnitude, 0)}f}"


def parse_value(raw: object) -> Value:
    """Read a value. Its unit is kept as text, since only the input it is meant for can check that."""
    if isinstance(raw, bool) or not isinstance(raw, int | float | str):
        raise refuse(f"{quoted(raw)} is not a value.", 'Enter text such as "55 mm" or "normal(55, 5) mm".')
    text = _tidy(str(raw))
    if call := re.fullmatch(r"([a-z][a-z -]*?)\s*[(\[]([^()\[\]]*)[)\]](.*)", text, re.IGNORECASE):
        scale, unit = _scale_and_unit(call[3])
        value = _distribution(_family(call[1]), call[2], unit)
        return value if scale == 1 else _finite(value.converted(scale, 0, unit))
    if plain := re.fullmatch(rf"({_NUMBER})(?![\d.,])\s*(.*)", text, re.IGNORECASE):
        scale, unit = _scale_and_unit(plain[2])
        if re.match(r"\d|[-+±/]\s*\d|\+/?-", unit):
            raise refuse(
                f"{quoted(raw)} holds more than one number.",
                "Enter one number, or a distribution such as normal(mean, sd) or uniform(lower, upper).",
            )
        return Value(_bounded(parse_number(plain[1]) * scale), unit)
    raise refuse(
        f"{quoted(raw)} cannot be read as a value.",
        'Enter a number and its unit, such as "55 mm", or a distribution, such as "normal(55, 5) mm".',
    )


def parse_series(raw: str) -> tuple[tuple[float, ...], str] | None:
    """The numbers and unit of `[1, 2, 3] degC`, or None where the text is not a series."""
    series = re.fullmatch(r"\[([^\[\]]*)\](.*)", _tidy(raw))
    if series is None:
        return None
    return tuple(parse_number(item) for item in _split(series[1])), series[2].strip()


def parse_number(text: str) -> float:
    """A finite number, with a decimal point or a decimal comma."""
    text = text.strip()
    if not re.fullmatch(_NUMBER, text, re.IGNORECASE):
        raise refuse(f"{quoted(text)} is not a number.", "Put the unit once, after the closing bracket.")
    if _AMBIGUOUS.fullmatch(text):
        raise refuse(
            f"{quoted(text)} is ambiguous: its comma may mark thousands or decimals.",
            f"Write {text.replace(',', '')} or {text.replace(',', '.')}.",
        )
    return _bounded(float(text.replace(",", ".")))


def without_thousands(text: str) -> str:
    """The text without the commas that could separate thousands: "120,000 ft2" becomes "120000 ft2"."""
    return _WITH_THOUSANDS.sub(lambda number: number[0].replace(",", ""), text)


def has_ambiguous_comma(text: str) -> bool:
    """Whether one of those commas could as well be a decimal mark, as in 1,250 but not in 1,250.5 or 1,250,000."""
    return any(_AMBIGUOUS.fullmatch(number) for number in _WITH_THOUSANDS.findall(text))


def _bounded(number: float) -> float:
    if abs(number) > 1e30 or 0 < abs(number) < 1e-30:
        raise refuse(f"The number {number:g} is beyond any physical size.", "Check its exponent.")
    return number


def _finite(value: Value) -> Value:
    for number in (value.mean, value.sd, value.lower, value.upper):
        _bounded(number or 0.0)
    return value


def _tidy(text: str) -> str:
    """Turn what typesetters and word processors print into plain characters."""
    if len(text) > MAX_LENGTH:
        raise refuse(f"The value is longer than {MAX_LENGTH} characters.", "Shorten it.")
    text = re.sub(r"(?<=10)[⁻⁺]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda m: "^" + m[0].translate(_SUPERSCRIPTS), text)
    text = unicodedata.normalize("NFKC", text.replace("º", "°"))
    text = " ".join(re.sub("[−–—‐‑]", "-", text).replace("\u200b", "").split())
    text = re.sub(rf"(?<=\d)\s*{_POWER_OF_TEN}", _as_exponent, text, flags=re.IGNORECASE)
    return text.replace("⁄", "/")


def _as_exponent(power: re.Match[str]) -> str:
    # The bracket of `10^(-12)` belongs to the power; that of `normal(1, 2×10^-12)` does not.
    closes_call = power[0].endswith(")") and "(" not in power[0]
    return f"e{power[1]}" + (")" if closes_call else "")


def _scale_and_unit(text: str) -> tuple[float, str]:
    """Split the `×10^-12 m2/s` that tables print after a value."""
    scaled = re.fullmatch(
        rf"\s*(?:{_POWER_OF_TEN}|[x×*]?\s*1?e([-+]?\d{{1,2}})|10\^([-+]?\d{{1,2}}))(?!\d)(.*)",
        text,
        re.IGNORECASE,
    )
    if scaled is None:
        return 1.0, text.strip()
    return _bounded(float(f"1e{scaled[1] or scaled[2] or scaled[3]}")), scaled[4].strip()


def _family(name: str) -> str:
    folded = re.sub(r"[ -]", "", name.lower())
    family = _SHORT_NAMES.get(folded, folded)
    if family not in PARAMETERS:
        hint = did_you_mean(name, PARAMETERS) or f"Use one of {', '.join(PARAMETERS)}."
        raise refuse(f"{quoted(name)} is not a distribution.", hint)
    return family


def _split(text: str) -> list[str]:
    return text.split(";" if ";" in text else ",") if text.strip() else []


def _distribution(family: str, arguments: str, unit: str) -> Value:
    given = _parameters(family, arguments)
    if family == "beta" and not unit and not {"lower", "upper"} & given.keys():
        given |= {"lower": 0.0, "upper": 1.0}
    if "sd" in given and "cov" in given:
        raise refuse("Both an SD and a COV are entered.", "Keep one of them.")
    covered = {"sd" if name == "cov" else name for name in given}
    if missing := [name for name in PARAMETERS[family] if name not in covered]:
        raise refuse(f"The {family} distribution lacks its {' and '.join(missing)}.", _usage(family))
    mean = given.pop("mean") if "mean" in given else (given["lower"] + given["upper"]) / 2
    return Value(mean, unit, family, **given)


def _parameters(family: str, arguments: str) -> dict[str, float]:
    """The numbers between the brackets, each named by its keyword or else by its position."""
    names = PARAMETERS[family]
    allowed = (*names, "cov") if "sd" in names else names
    given: dict[str, float] = {}
    for position, argument in enumerate(_split(arguments)):
        keyword, _, number = argument.rpartition("=")
        keyword = keyword.strip().lower()
        name = _KEYWORDS.get(keyword, keyword) or (names[position] if position < len(names) else "")
        if name in given or name not in allowed:
            raise refuse(
                f"The {family} distribution does not take {quoted(argument.strip())} here.", _usage(family)
            )
        in_percent = name == "cov" and number.strip().endswith("%")
        given[name] = parse_number(number.strip()[:-1]) / 100 if in_percent else parse_number(number)
    return given


def _usage(family: str) -> str:
    names = ", ".join(PARAMETERS[family])
    return f"Enter {family}({names}). With decimal commas, separate the numbers by semicolons."
