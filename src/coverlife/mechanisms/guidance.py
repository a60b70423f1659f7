"""How a mechanism helps someone to describe a structure: what to ask first, and which inputs go together."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from coverlife.inputs import common
from coverlife.inputs.declaration import Input
from coverlife.mechanisms.mix import ADDITIONS

Answers = Mapping[str, str]  # by key, as they were typed


@dataclass(frozen=True)
class Question:
    """An input to ask of a new project. What is left empty here is taken from its declaration."""

    declared: Input
    label: str = ""
    help: str = ""
    is_required: bool = True
    choices: Mapping[str, str] = field(default_factory=dict)
    # The choice that is shown at first. A number never has one, since it would pass as the user's.
    usual: str = ""
    scatters: bool = False  # ask for a standard deviation, though the input may do without one


@dataclass(frozen=True)
class Protection:
    """An alternative worth comparing: what it writes, and what must be asked for it."""

    name: str
    writes: Mapping[Input, str] = field(default_factory=dict)
    asks: tuple[Question, ...] = ()
    about: str = ""


@dataclass(frozen=True)
class Hint:
    """What a form says beside an input. `changes` are offered as `action`; an empty value removes a key."""

    declared: Input
    text: str
    is_aside: bool = False  # it belongs with another model, so a form folds it away until it is given
    action: str = ""
    changes: Mapping[Input, str] = field(default_factory=dict)


def binder_questions(answers: Answers) -> Iterator[Question]:
    """A mix as fib's tables want it."""
    yield Question(common.BINDER, "Binder")
    yield Question(common.WATER_BINDER, help="Water over all the binder.")
    if addition := ADDITIONS.get(answers.get(common.BINDER.key, "")):
        yield Question(addition.share, help="Its share of the binder.")
