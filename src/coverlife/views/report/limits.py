"""What the calculation assumes, where it stops being valid, and whom it owes."""

from collections.abc import Iterator, Sequence

from coverlife.account.blocks import Sentence
from coverlife.inputs.case import Case
from coverlife.project.climate import CITY_SOURCE
from coverlife.studies.run import RunResult
from coverlife.views.report.document import Bullets, Heading, Part
from coverlife.views.report.summary import CRACKING

_ALWAYS = (
    "The concrete is uncracked. Cracks, joints and poor compaction let chloride in sooner.",
    "Chloride moves by diffusion only, through uniform concrete. Suction, pressure, binding and wetting and "
    "drying act only through the coefficient, the surface content and any convection depth.",
    "The models were calibrated on a few decades of exposure at most. Anything later is an extrapolation, "
    "and rests heavily on the ageing exponent.",
    "A probability is that for one spot on the outermost bar. It is not the probability that some part of a "
    "large structure is affected, which is higher.",
    "A probability covers the scatter given to the inputs, and not the error of the model. On the same "
    "inputs, the three ingress models differ about twofold in life, and several-fold with strong ageing.",
    "Carbonation, frost, abrasion, repairs and the loss of structural capacity are not modelled.",
)
_REFERENCES = {
    "Bentz": 'E. C. Bentz, "Probabilistic Modeling of Service Life for Structures Subjected to Chlorides", '
    "ACI Materials Journal 100(5), 2003.",
    "fib": "fib Bulletin 34, Model Code for Service Life Design, 2006. Its values are taken at second hand.",
    "Life-365": "Life-365 is a trademark of the Silica Fume Association. coverlife is an independent "
    "implementation of the published model, and no endorsement is implied.",
    "torres-acosta": 'A. A. Torres-Acosta and A. A. Sagüés, "Concrete Cracking by Localized Steel Corrosion - '
    'Geometric Effects", ACI Materials Journal 101(6), 2004. Its formula is taken at second hand.',
    CITY_SOURCE: f"City temperatures: {CITY_SOURCE}. They may differ from those at the site.",
}


def limits(result: RunResult) -> Iterator[Part]:
    cases = [each._model.case for each in result.alternatives]
    yield Heading("Warnings")
    yield Bullets(result.messages) if result.messages else Sentence("The calculation gave no warning.")
    yield Heading("Assumptions and limits")
    yield Bullets(assumptions(cases))
    if found := credits(cases):
        yield Heading("Sources and credits")
        yield Bullets(found)


def assumptions(cases: Sequence[Case]) -> tuple[str, ...]:
    found = list(_ALWAYS)
    if any(case.word("propagation.model") for case in cases):
        found.append(f"{CRACKING} It is neither spalling nor a loss of strength.")
    if any("propagation.corrosion_rate" in case for case in cases):
        found.append("Once corrosion has started, its rate is constant.")
    if any(case.word("inspection.profiles") or case.word("inspection.covers") for case in cases):
        found.append("The measurements stand for the whole member, and the exposure goes on as modelled.")
    if any("cost.study_period" in case for case in cases):
        found.append("Costs serve to compare alternatives. A default price is no local price.")
    return tuple(found)


def credits(cases: Sequence[Case]) -> tuple[str, ...]:
    mentions = []
    for case in cases:
        mentions += [resolved.source for resolved in case.inputs.values()]
        mentions += [case.word("model").replace("life365", "Life-365"), case.word("propagation.model")]
        mentions += ["Life-365"] * ("cost.study_period" in case)
        # The sensitivity section gives Bentz's shares wherever an input is random.
        mentions += ["Bentz"] * any(resolved.distribution for resolved in case.inputs.values())
    return tuple(text for word, text in _REFERENCES.items() if any(word in each for each in mentions))
