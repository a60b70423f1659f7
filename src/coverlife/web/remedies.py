"""How the page words a remedy that names an option. It never names a flag."""

from coverlife.advice import Option
from coverlife.inputs.declaration import Input
from coverlife.project.schema import INPUTS

_CONTROLS = {"limit_state": "Against", "solve": "Solve for", "age": "Years of exposure"}
_REMEDIES = {
    "missing": "Enter a value",
    "mixes": "",
    "cities": "Choose one from the list",
    "fit": "the Laboratory tab",
    "sweep": "an alternative for each value",
    "run": "the Service life tab",
    "design": "“Required value”, under the Specification tab",
    "import": "Open, on the first screen",
    "new": "“Choose among protections”, on the first screen,",
    "batch": "“Manage a network”, with a row for each",
    "open": "Open it under a name that ends in .toml.",
    "what_if": "To try another value, enter “none” for {} in that alternative.",
}


def as_control(wanted: Option) -> str:
    """The page's words for an option. A dotted key is left as it is, and becomes a label with the rest of its text."""
    if wanted.name == "box":  # worded for the page already
        return wanted.said
    if wanted.name in _REMEDIES:
        return _REMEDIES[wanted.name].format(*wanted.values)
    if wanted.name in INPUTS and is_of_a_sheet(INPUTS[wanted.name]):
        return _on_the_sheet(wanted)
    if wanted.name in INPUTS:
        return in_box(wanted, wanted.name if "." in wanted.name else f"“{INPUTS[wanted.name].label}”")
    if wanted.name in _CONTROLS:
        return in_box(wanted, f"“{_CONTROLS[wanted.name]}”")
    return beyond_the_page(wanted)


def is_of_a_sheet(declared: Input) -> bool:
    """Whether a key says how one kind of table is read, which the page sets on that table's sheet."""
    return bool(declared.of_table) and declared.kind == "text" and declared.name != "cracked_column"


def _on_the_sheet(wanted: Option) -> str:
    answer = "; ".join(wanted.values)
    if wanted.name.endswith("layout"):  # it repeats all that was stated before, and ends in the answer
        answer = answer.rpartition("; ")[2]
    return f"“{answer}” on the table's sheet" if answer else "the table's sheet"


def in_box(wanted: Option, box: str) -> str:
    return f"“{'; '.join(wanted.values)}” in {box}" if wanted.values else box


def beyond_the_page(wanted: Option) -> str:
    if wanted.name == "set":
        return "the command line"
    return f"the command line's “{wanted.name.replace('_', ' ')}” option"
