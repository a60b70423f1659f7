"""The cover that a case's code asks for, and what to say of a cover that no code or site would accept."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from coverlife.advice import advise
from coverlife.codes import inputs, tables
from coverlife.errors import quoted
from coverlife.inputs.case import Case
from coverlife.inputs.common import COVER, COVER_SURVEY, DESIGN_LIFE
from coverlife.inputs.notation import Value
from coverlife.mechanisms.protocol import Unconfirmed
from coverlife.mechanisms.registry import mechanism_of
from coverlife.notices import Notice, caution, grave, note

THICKEST_COVER = 101.6  # mm, or AASHTO's 4 in; a thicker one is hard to build, and lets cracks open wide
_SHARE_BELOW_MINIMUM = 0.05  # which the clause of a specification allows
_SHARE_BELOW_SPECIFIED = 0.5  # work that is centred on the specified cover has half its readings below it


@dataclass(frozen=True)
class CodeCover:
    """A code's cover in mm: c_nom = c_min,dur + delta c_dev, as in EN 1992-1-1.

    `minimum` is None where the code does not allow the concrete at all. `basis` names its table and classes.
    A US code has no allowance: it gives the cover to specify, and the work may deviate from that.
    """

    basis: str
    minimum: float | None
    allowance: float
    is_cover_to_specify: bool = False

    @property
    def nominal(self) -> float | None:
        return None if self.minimum is None else self.minimum + self.allowance


def code_cover(case: Case) -> CodeCover | None:
    """None if the case names neither a code nor a minimum cover."""
    if case.word(inputs.STANDARD) in tables.US_CODES:
        return _us_cover(case)
    if inputs.ALLOWANCE not in case:
        return None
    allowance, standard = case.number(inputs.ALLOWANCE), case.word(inputs.STANDARD)
    if not standard:
        return CodeCover("a minimum that the project gives", case.number(inputs.MINIMUM_COVER), allowance)
    exposure, source = case.word(inputs.EXPOSURE_CLASS), f"{standard}, {tables.STANDARDS[standard]['source']}"
    if structural := case.word(inputs.STRUCTURAL_CLASS):
        basis = f"{source}: {exposure}, {structural}"
        minimum: int | None = tables.BY_STRUCTURAL_CLASS[exposure, structural]
    else:
        resistance, column = case.word(inputs.RESISTANCE_CLASS), _column(case)
        basis = f"{source}: {exposure}, {resistance}, {tables.LIVES[column]} years"
        minimum = tables.BY_RESISTANCE_CLASS[exposure, resistance][column]
    if minimum and case.is_on(inputs.PRESTRESSED):
        tendons = tables.STANDARDS[standard]["prestressed"]
        basis += f", with {tendons['more']} mm for tendons after {tendons['source']}"
        minimum += tendons["more"]
    return CodeCover(basis, minimum, allowance)


def _us_cover(case: Case) -> CodeCover:
    standard, exposure, bars = map(case.word, (inputs.STANDARD, inputs.EXPOSURE_CLASS, inputs.BARS))
    table = tables.STANDARDS[standard]
    inches = table["rows"][exposure]["covers"][inputs.BAR_CATEGORIES.index(bars) if bars else 0]
    basis = f"{standard}, {table['source']}: {exposure}{f', {bars} bars' if bars else ''}"
    return CodeCover(basis, COVER.dimension.unit("in").to_fixed(inches), 0.0, is_cover_to_specify=True)


def _column(case: Case) -> int:
    """The table's column for the design life: 0 for up to 50 years, and 1, which is for 100, for any more."""
    return 0 if case.number(DESIGN_LIFE) <= tables.LIVES[0] else 1


def unconfirmed(case: Case) -> Iterator[Unconfirmed]:
    if standard := case.word(inputs.STANDARD):
        yield f"covers of {standard}", inputs.STANDARD, tables.STANDARDS[standard]["mark"]
    if case.is_on(inputs.PRESTRESSED):
        yield "cover for tendons", inputs.PRESTRESSED, tables.STANDARDS[standard]["prestressed"]["mark"]


def cover_warnings(case: Case) -> Iterator[Notice]:
    """Notices about the case's code: where it does not apply, and where the cover is less than it asks."""
    code = code_cover(case)
    if code is None:
        return
    if case.today:
        yield _for_new_work_only(case, code)
        return
    if standard := case.word(inputs.STANDARD):
        yield from _beyond_the_table(case, standard, code)
    if asked := cover_not_reached(case):
        # It leaves the cover unsaid, so that all members of a portfolio share one notice.
        yield caution(
            f"The cover is less than the code's nominal cover of {asked} ({code.basis}). Increase it.",
            COVER,
            code="cover-below-code-nominal",
        )


def cover_not_reached(case: Case) -> str:
    """The code's nominal cover as text, if new work has less than that. Otherwise it is empty."""
    code = code_cover(case)
    if (
        code
        and code.nominal
        and COVER in case
        and not case.today
        and case.number(COVER) < code.nominal - 1e-6
    ):
        return shown_length(case, code.nominal)
    return ""


def _for_new_work_only(case: Case, code: CodeCover) -> Notice:
    asks = "would not allow this concrete"
    if code.nominal:
        asks = f"would ask for a nominal cover of {shown_length(case, code.nominal)}"
    return note(
        f"The code has no bearing on a remaining life. For new work it {asks} ({code.basis}).",
        inputs.STANDARD if case.word(inputs.STANDARD) else inputs.MINIMUM_COVER,
        code="code-not-for-existing-structure",
    )


def _beyond_the_table(case: Case, standard: str, code: CodeCover) -> Iterator[Notice]:
    exposure, life = case.word(inputs.EXPOSURE_CLASS), case.number(DESIGN_LIFE)
    suited = tables.exposure_classes(standard, mechanism_of(case.model).exposure_classes)
    if exposure not in suited:
        yield grave(
            f"The exposure class {quoted(exposure)} is for another cause of corrosion than this model calculates. "
            f"Choose another model, or one of these classes: {'; '.join(suited)}.",
            inputs.EXPOSURE_CLASS,
            code="exposure-class-for-another-agent",
        )
    if life > tables.LIVES[-1] and standard not in tables.US_CODES:
        yield grave(
            f"{standard} gives covers for at most {tables.LIVES[-1]} years, so for a design life of {life:g} years "
            "its cover is only a lower limit. Agree the cover with the client.",
            inputs.STANDARD,
            DESIGN_LIFE,
            code="design-life-beyond-code",
        )
    if life > tables.LIVES[0] and (structural := case.word(inputs.STRUCTURAL_CLASS)) not in ("", "S6"):
        text = f"For 100 years, {standard} starts from structural class S6. Check that {structural} is justified."
        yield caution(text, inputs.STRUCTURAL_CLASS, code="structural-class-reduced")
    if code.minimum is None:
        classes = tables.resistance_classes(exposure)
        allowed = [name for name in classes if tables.BY_RESISTANCE_CLASS[exposure, name][_column(case)]]
        yield grave(
            f"The code does not allow this concrete here with any cover ({code.basis}). "
            f"Use {allowed[-1]} or a lower class.",
            inputs.RESISTANCE_CLASS,
            code="resistance-class-not-allowed",
        )


def proposed_cover_warnings(case: Case, cover: float) -> Iterator[Notice]:
    """Notices about a nominal cover, in mm, that a calculation proposes: too thin for codes, or too thick to build."""
    least = mechanism_of(case.model).least_cover
    if cover < least - 1e-6 and code_cover(case) is None:
        yield caution(
            advise(
                f"A cover under {shown_length(case, least)} is less than codes usually allow in this exposure. Choose ",
                inputs.STANDARD.as_option,
                ", so that the code's cover is respected.",
            ),
            COVER,
            code="required-cover-very-thin",
        )
    if cover > THICKEST_COVER + 1e-6:
        yield caution(
            "A cover over 100 mm or 4 in is hard to build and lets cracks open wide, which is not modelled. "
            "Prefer a better concrete, another steel or a protection.",
            COVER,
            code="required-cover-very-thick",
        )


def measured_cover_warnings(case: Case, covers: Sequence[float]) -> Iterator[Notice]:
    """A notice of how many of new work's measured covers, in mm, are below the code's minimum."""
    code = code_cover(case)
    if code is None or code.minimum is None or case.today:
        return
    below = sum(cover < code.minimum - 1e-6 for cover in covers)
    limit = "specified cover" if code.is_cover_to_specify else "minimum"
    text = (
        f"The cover is less than the code's {limit} of {shown_length(case, code.minimum)} ({code.basis}) "
        f"in {below:,} of the {len(covers):,} readings."
    )
    allowed = _SHARE_BELOW_SPECIFIED if code.is_cover_to_specify else _SHARE_BELOW_MINIMUM
    if below > allowed * len(covers):
        yield grave(
            f"{text} That is over {100 * allowed:g} %, so the work needs a concession or a remedy even if it passes.",
            COVER_SURVEY,
            code="many-readings-below-code-minimum",
        )
    elif below and code.is_cover_to_specify:
        text += (
            f" The lowest is {shown_length(case, min(covers))}. Check it against the contract's tolerance."
        )
        yield caution(text, COVER_SURVEY, code="few-readings-below-code-minimum")
    elif below:
        yield caution(text, COVER_SURVEY, code="few-readings-below-code-minimum", level="basis")
    else:
        yield note(text, COVER_SURVEY, code="no-reading-below-code-minimum")


def shown_length(case: Case, length: float) -> str:
    """A length in mm as text, in the unit of the case's cover, or in mm if it has none yet."""
    unit = case[COVER].shown_unit() if COVER in case else COVER.dimension.fixed
    return Value(unit.from_fixed(length), unit.label).text(3)
