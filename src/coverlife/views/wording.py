"""Figures rounded to what they deserve, and the words that go with them."""

import math
from collections.abc import Collection, Sequence

from coverlife.document.parts import Cell, Sentence, Tone
from coverlife.inputs.case import Resolved
from coverlife.inputs.common import CURRENCY, METHOD, QUANTITY, STUDY_PERIOD
from coverlife.inputs.notation import format_number
from coverlife.inputs.notation import significant as significant
from coverlife.inputs.units import UnitSystem
from coverlife.notices import Notice
from coverlife.probability.curve import beta_of
from coverlife.project.schema import MODEL
from coverlife.studies.alternative import Alternative
from coverlife.studies.limit_state import LimitState
from coverlife.studies.verdict import Verdict
from coverlife.views import readable

NO_TARGET = Cell("no target", "quiet")
RULE_OF_PRACTICE = (
    "Scaling the model to the observed condition is a rule of practice, not validated against the field."
)
UNKNOWN = "n/a"
LIMIT_STATE_TITLES = {"initiation": "Start of corrosion", "cracking": "Cracking of the cover"}
CONDITIONS = {"initiation": "corroding", "cracking": "damaged"}
EVENTS = {"initiation": "corrosion has started", "cracking": "the cover has cracked"}
BETA = "Reliability index"
BETA_AND_TARGET = f"{BETA} (target)"
CARBON = "Embodied carbon, kg CO2e"
LIFE365_LIFE = "Life-365's service life"
LIMIT_STATE_NOUNS = {"initiation": "corrosion", "cracking": "cracking"}
VERDICT_TONES: dict[Verdict, Tone] = {"passes": "good", "fails": "bad", "not judged": "unsure"}
MODEL_TITLES, METHOD_TITLES = MODEL.choices, METHOD.choices


def notice_label(notice: Notice) -> tuple[str, Tone]:
    """The word that opens a notice, and its tone."""
    if notice.level == "basis":
        return "Basis", "quiet"
    return ("Critical", "bad") if notice.severity == "grave" else ("Check", "unsure")


def notice_sentence(notice: Notice, names: Collection[str] = ()) -> Sentence:
    label, tone = notice_label(notice)
    return Sentence(f"{label}: {readable.sentence(notice.text, names=names)}", tone)


def listed(names: Sequence[str]) -> str:
    """Such as "A, B and C". Semicolons part names that hold commas themselves."""
    if any("," in name or " and " in name for name in names):
        return "; ".join(names)
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def plural(noun: str, count: int) -> str:
    return noun if count == 1 else f"{noun}s"


def years(time: float | None, horizon: float, unit: str = "") -> str:
    if time is None:
        return UNKNOWN
    if time == 0:
        return f"0 {unit}".strip()
    if math.isinf(time):
        return f"> {horizon:.4g} {unit}".strip()
    if time < 1:
        return f"{time:.2f} {unit}".strip()
    return f"{time:.{0 if time >= 99.95 else 1}f} {unit}".strip()


def year(time: float, alternative: Alternative) -> str:
    """A date for a table, which may lie beyond the horizon."""
    calendar = alternative.case.calendar
    if calendar.built is None:
        return years(time, alternative.horizon)
    return f"> {calendar.year(alternative.horizon)}" if math.isinf(time) else calendar.year(time)


def interval(ends: tuple[float, float] | None, horizon: float) -> str:
    """An interval of years, rounded outwards so that it never looks narrower than it is."""
    if ends is None:
        return ""
    digits = 2 if ends[1] < 10 else 1
    low, high = math.floor(ends[0] * 10**digits), math.ceil(min(ends[1], horizon) * 10**digits)
    lower = f"{low / 10**digits:.{digits}f}"
    if math.isinf(ends[1]):
        return f"{lower} to {years(ends[1], horizon)}"
    return f"{lower}–{high / 10**digits:.{digits}f}"


def figure(number: float, digits: int = 3) -> str:
    return readable.typeset(significant(number, digits))


def percent(probability: float | None, digits: int = 3) -> str:
    if probability is None:
        return UNKNOWN
    if 0.9995 <= probability < 1:
        return "> 99.9 %"
    return f"{figure(100 * probability, digits if probability >= 0.01 else 2)} %"


def target(state: LimitState) -> str:
    return "none" if state.target is None else f"{format_number(100 * state.target, 3)} %"


def service_life(alternative: Alternative, state: LimitState | None) -> str:
    """The service life in years, as text. It is empty without a target."""
    return "" if state is None or state.target is None else years(state.service_life, alternative.horizon)


def life365_life(alternative: Alternative) -> str:
    """In years. It is empty with another model."""
    life = alternative.life365_service_life
    return "" if life is None else years(life, alternative.horizon)


def end_of_life(alternative: Alternative, state: LimitState | None) -> str:
    """The date at which the service life ends. Without a target there is none."""
    if state is None or state.target is None:
        return ""
    return UNKNOWN if state.service_life is None else year(state.service_life, alternative)


def remaining_life(alternative: Alternative, state: LimitState | None) -> str:
    """The remaining life in years, as text. It is empty except for an existing structure with a target."""
    if state is None or state.target is None or not alternative.case.today:
        return ""
    return years(state.remaining_life, alternative.horizon - alternative.case.today)


def probability(state: LimitState) -> str:
    """The probability at the design life, as text. If no sample fails, or every one does, it is given as a bound."""
    if state.probability_interval and state.probability == 0:
        return f"< {percent(state.probability_interval[1])}"
    if state.probability_interval and state.probability == 1:
        return f"> {math.floor(1000 * state.probability_interval[0]) / 10:g} %"
    return _beside_target(state.probability, state.target)


def highest_probability(state: LimitState) -> str:
    """The probability on which the verdict rests. As a rule, it is the one at the design life."""
    if state.highest_probability == state.probability:
        return probability(state)
    return _beside_target(state.highest_probability, state.target)


def judged_span(alternative: Alternative) -> str:
    """The years in which a target must hold. A structure that has outlived its design life is judged as it is."""
    case, life = alternative.case, alternative.design_life
    return "today" if case.today >= life else f"up to {case.calendar.date(life)}"


def goal(alternative: Alternative, state: LimitState) -> str:
    """The target in words."""
    if state.target is None:
        return "none"
    return f"at most {target(state)} (reliability index {beta(state.target_beta)}) {judged_span(alternative)}"


def other_peak(alternative: Alternative, state: LimitState) -> str:
    """The maximum probability and its year, where that is not the one at the design life."""
    if state.highest_probability == state.probability or state.highest_in is None:
        return ""
    return f"{highest_probability(state)} in {alternative.case.calendar.date(state.highest_in)}"


def _beside_target(probability: float | None, target: float | None) -> str:
    """A probability as a percentage, with enough digits that it cannot be mistaken for the target."""
    digits = 3
    while digits < 6 and probability != target and percent(probability, digits) == percent(target, digits):
        digits += 1
    return percent(probability, digits)


def beta(index: float | None) -> str:
    return UNKNOWN if index is None or math.isinf(index) else f"{round(index, 2) + 0.0:.2f}"


def lowest_beta(state: LimitState) -> str:
    """The reliability index on which the verdict rests."""
    if state.highest_probability is None or state.highest_probability == state.probability:
        return beta(state.beta)
    return beta(float(beta_of(state.highest_probability)))


def beta_and_target(state: LimitState) -> str:
    """For a column headed BETA_AND_TARGET."""
    return "" if state.target is None else f"{lowest_beta(state)} ({beta(state.target_beta)})"


def overall_verdict(verdict: Verdict) -> Cell:
    return Cell(verdict, VERDICT_TONES[verdict])


def verdict(judged: LimitState | Alternative) -> Cell:
    """Without a target nothing is judged, so nothing is shown to pass."""
    has_target = judged.governing if isinstance(judged, Alternative) else judged.target is not None
    return overall_verdict(judged.verdict) if has_target else NO_TARGET


def tone(state: LimitState) -> Tone:
    return verdict(state).tone


def largest_cost(alternatives: Sequence[Alternative]) -> float:
    """The largest cost among the alternatives. `money` rounds by it, so that an amount reads the same everywhere."""
    costs = [alternative.cost for alternative in alternatives if alternative.cost]
    return max((max(cost.total, cost.percentiles[95]) for cost in costs), default=0.0)


def carbon(alternative: Alternative, among: Sequence[Alternative]) -> str:
    """The expected embodied carbon, for a column headed CARBON. It is empty without carbon factors."""
    if alternative.cost is None or alternative.cost.carbon is None:
        return ""
    return money(alternative.cost.carbon, max(other.cost.carbon or 0 for other in among if other.cost))


def extent(quantity: Resolved) -> str:
    """The area or length that is costed, in the unit in which it was entered."""
    unit = quantity.shown_unit()
    return readable.typeset(f"{unit.from_fixed(quantity.mean):,.9g} {unit.label}".strip())


def cost_scope(alternatives: Sequence[Alternative]) -> str:
    """What the costs are for, such as "800 m² over 40 years from 2026". It is empty unless they all share that."""
    costed = [(alternative.case, alternative.cost) for alternative in alternatives if alternative.cost]
    if len({cost.scope for _, cost in costed}) != 1:
        return ""
    case, cost = costed[0]
    scope = f"{extent(case[QUANTITY])} over {case.number(STUDY_PERIOD):g} years"
    if cost.start:
        scope += f" from {case.calendar.year(cost.start)}" if case.calendar.built else " from the inspection"
    return scope


def currency(alternative: Alternative) -> str:
    return alternative.case.word(CURRENCY) or "currency units"


def amount(cost: float, alternative: Alternative, among: Sequence[Alternative]) -> str:
    """One of an alternative's costs with its currency, rounded as those of the alternatives that it is `among`."""
    return f"{money(cost, largest_cost(among))} {currency(alternative)}"


def expected_cost(alternative: Alternative, among: Sequence[Alternative]) -> str:
    return amount(alternative.cost.expected_total, alternative, among) if alternative.cost else ""


def money(amount: float, largest: float) -> str:
    """An amount as text, rounded at the place that gives the `largest` amount beside it about four digits."""
    if largest < 1000:
        return f"{amount:,.{2 if largest < 100 else 1}f}"
    return f"{round(amount, 3 - math.floor(math.log10(largest))):,.0f}"


def rounded_safely(number: float, bound: str | None) -> float:
    """A number rounded to three digits: up for a "minimum", and otherwise down."""
    step = 10.0 ** (math.floor(math.log10(abs(number) or 1)) - 2)
    return (math.ceil if bound == "minimum" else math.floor)(round(number / step, 9)) * step


def at_mean(resolved: Resolved, units: UnitSystem) -> str:
    if resolved.calendar:
        return resolved.calendar.year(resolved.mean)
    unit = resolved.shown_unit(units)
    return f"{format_number(unit.from_fixed(resolved.mean), 4)} {unit.label}".strip()


def quantity(value: float, resolved: Resolved, units: UnitSystem, digits: int = 3) -> str:
    """A value in the input's fixed unit, as text in the user's."""
    if resolved.calendar:
        return resolved.calendar.year(value)
    unit = resolved.shown_unit(units)
    return readable.typeset(f"{significant(unit.from_fixed(value), digits)} {unit.label}".strip())


def origin(resolved: Resolved, units: UnitSystem = "si") -> Cell:
    """Where a value comes from. One that is unconfirmed has a tone that says so."""
    text = readable.sentence(resolved.source)
    if unscaled := resolved.unscaled:
        text = f"calibrated: {resolved.factor:.4g} × {readable.value(unscaled, units)}, {origin(unscaled, units)}"
    else:
        if not (
            resolved.origin == "written" and resolved.changes
        ):  # whose source says what was entered or set
            kind = "entered" if resolved.origin == "written" else resolved.origin
            text = f"{kind}: {text}" if text else kind
        text += f" [{resolved.mark}]" if resolved.mark else ""
    return Cell(text, "unsure" if resolved.mark in ("B", "C") else "plain")
