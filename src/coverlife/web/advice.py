"""How the page words a remedy that names an option."""

from coverlife.advice import Option, as_flag

_CONTROLS = {"limit_state": "“Limit state”", "set": "the command line"}


def as_control(wanted: Option) -> str:
    if wanted.name not in _CONTROLS:
        return f"the command line's {as_flag(wanted)}"
    control = _CONTROLS[wanted.name]
    return f"“{wanted.values[0]}” in {control}" if wanted.values else control
