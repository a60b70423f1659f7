"""Every key of a project file: those that all mechanisms share, and each one's own."""

from coverlife.codes import inputs as code
from coverlife.errors import did_you_mean, located, quoted, refuse
from coverlife.inputs import common
from coverlife.inputs.declaration import Input
from coverlife.inputs.file_lists import FileList
from coverlife.inputs.notation import Value
from coverlife.inputs.ranges import to_distribution
from coverlife.inputs.reading import Reading, read
from coverlife.inputs.units import UnitSystem
from coverlife.mechanisms.registry import CRACKING, MECHANISMS

FORMAT = 1
LIMIT_STATES = tuple(common.TARGETS)
PARTS = ("mean", "sd", "cov")
MODEL = Input(
    "model",
    "Model",
    " ".join(filter(None, ["What starts corrosion.", *(mechanism.advice for mechanism in MECHANISMS)])),
    "fib",
    "choice",
    choices={model: title for mechanism in MECHANISMS for model, title in mechanism.models.items()},
    prominent=True,
)

_ALL = (*MECHANISMS, CRACKING)
TABLES = {
    **{"": "Project", "target": "Accepted risk", "member": "Member", "concrete": "Concrete"},
    **{table: title for mechanism in _ALL for table, title in mechanism.tables.items()},
    **{
        "code": "Design code",
        "cost": "Cost",
        "inspection": "Inspection",
        "analysis": "Analysis",
        "report": "Report",
    },
}
_DECLARED = (
    common.NAME,
    MODEL,
    *common.INPUTS,
    *code.INPUTS,
    *(declared for mechanism in _ALL for declared in mechanism.inputs),
)
INPUTS = {declared.key: declared for table in TABLES for declared in _DECLARED if declared.table == table}
PRESETS = (*(preset for mechanism in _ALL for preset in mechanism.presets), *common.PRESETS)


def read_key(declared: Input, raw: object, part: str = "", system: UnitSystem = "si") -> Reading:
    """As `read`, and the keys that a correlation or a list of files names must exist."""
    reading = read(declared, raw, part, lambda key: split_key(key)[0].key, system)
    for entry in reading.entries if isinstance(reading, FileList) else ():
        for name, text in entry.settings:
            with located(f"{declared}, entry {quoted(entry.file, 200)}, {name[:80]}"):
                _check_setting(declared, name, text)
    return reading


def read_checked(declared: Input, raw: object, part: str = "", system: UnitSystem = "si") -> Reading:
    """As `read_key`, and a whole value must lie within its input's range."""
    reading = read_key(declared, raw, part, system)
    if isinstance(reading, Value) and not part:
        to_distribution(declared, reading, declared.dimension.unit(reading.unit))
    return reading


def _check_setting(table: Input, name: str, text: str) -> None:
    """Check one key in a file's entry. It must be for that table or for all tables, or be the age if one is needed."""
    allowed = [common.WHERE, common.DECIMAL, *(key for key in INPUTS.values() if key.of_table == table.key)]
    by_name = {key.name: key for key in ([] if table.ageless else [common.AGE]) + allowed}
    if name not in by_name:
        fix = did_you_mean(name, by_name) or f"It takes {', '.join(by_name)}."
        raise refuse(f"{quoted(name)} has no effect on this table.", fix)
    read_checked(by_name[name], text)


def split_key(key: str) -> tuple[Input, str]:
    """The input that a key names, and the part of it ("mean", "sd", "cov" or "")."""
    if key in INPUTS:
        return INPUTS[key], ""
    whole, _, part = key.rpartition(".")
    if whole in INPUTS and INPUTS[whole].kind == "value":
        if part == "mean" or (part in PARTS and INPUTS[whole].random):
            return INPUTS[whole], part
        parts = "mean, sd and cov" if INPUTS[whole].random else "a mean only"
        raise refuse(f"{whole} has no part {quoted(part)}.", f"It has {parts}.", key)
    hint = nearest_key(key) or "The keys are listed in docs/reference.md."
    raise refuse("Unknown key.", hint, key if key.isprintable() and len(key) < 80 else quoted(key))


def nearest_key(key: str, cutoff: float = 0.7) -> str:
    """A "did you mean" that also finds a right name in the wrong table."""
    name = key.rpartition(".")[2].casefold()
    if misplaced := [known for known, declared in INPUTS.items() if declared.name == name]:
        return f"Did you mean {' or '.join(misplaced)}?"
    return did_you_mean(key, INPUTS, cutoff)
