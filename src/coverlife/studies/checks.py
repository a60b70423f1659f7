"""Which notices are checks for this decision, and which are only lines under Basis.

A doubt that a result is unconservative can change the decision only for an alternative that may be built. A doubt that
it is too conservative can do so only for one that a better result would put ahead, and a doubt about prices only for
the one that leads several that pass. A doubt about cracking matters only where cracking decides a verdict or a price.
Any other check, such as an entry that had no effect or a table that may be misread, stays one whatever the decision.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import replace

from coverlife.notices import Notice
from coverlife.studies.alternative import Alternative
from coverlife.studies.decision import Decision, by_zone, have_comparable_costs

# The codes of the doubts about a result, by the direction in which it may be wrong.
EITHER_WAY = {
    "ageing-contradicted-by-cores",
    "background-chloride-not-used",
    "cores-fit-poorly",
    "cracked-share-assumed",
    "cracking-model-out-of-range",
    "cracking-model-unvalidated",
    "critical-chloride-in-another-basis",
    "diffusion-tests-scatter-widely",
    "equivalent-ratio-assumed",
    "exposure-preset-regional",
    "mix-formula-from-another-model",
    "no-core-determines-diffusion",
    "overlay-ageing-assumed",
    "within-sampling-error-of-target",
}
UNCONSERVATIVE = EITHER_WAY | {
    "accepted-without-measurement",
    "addition-share-below-table",
    "atmospheric-ageing-assumed",
    "carbonation-resistance-from-table",
    "city-temperatures-run-cold",
    "coating-never-fails",
    "cores-left-out",
    "corner-carbonation-not-modelled",
    "cover-below-code-nominal",
    "cross-validation-unconservative",
    "design-life-beyond-code",
    "few-readings-below-code-minimum",
    "humidity-very-high",
    "inhibitor-assumed-in-overlay",
    "initial-chloride-not-given",
    "input-without-scatter",
    "many-readings-below-code-minimum",
    "no-scatter",
    "overlay-reduces-cover",
    "overlays-change-surface-level",
    "part-of-surface-fails",
    "removal-without-bar-diameter",
    "required-cover-very-thick",
    "required-cover-very-thin",
    "specified-concrete-is-another-mix",
    "specified-value-without-scatter",
    "structural-class-reduced",
    "target-exceeded-before-renewal",
    "test-age-assumed",
    "tests-converted-to-reference-age",
    "unfitted-cores-above-critical",
    "values-unconfirmed",
    "verdict-depends-on-unknown",
}
CONSERVATIVE = EITHER_WAY | {
    "default-for-another-agent",
    "few-cores-of-one-kind",
    "few-measurements",
    "steel-type-not-modelled",
}
ABOUT_PRICES = {
    "default-prices",
    "different-concretes-same-price",
    "different-repairs-same-price",
    "different-steels-same-carbon",
    "different-steels-same-price",
    "more-cover-is-free",
}
ABOUT_CRACKING = {
    "cracking-model-out-of-range",
    "cracking-model-unvalidated",
    "default-for-another-agent",
    "overlay-reduces-cover",
}
# The largest factor by which a doubt can shorten a life. A city is at most 3.7 K too cold, at about 9 % for each.
LIMITED = {"city-temperatures-run-cold": 1.5}


def with_levels(
    alternatives: Sequence[Alternative], decisions: Sequence[Decision]
) -> tuple[Alternative, ...]:
    """The alternatives, with each doubt that cannot change the decisions moved under Basis."""
    checks = checks_for({run: run.notices for run in alternatives}, decisions)
    return tuple(replace(run, notices=levelled(run.notices, checks)) for run in alternatives)


def without_price_checks(alternatives: Iterable[Alternative]) -> tuple[Alternative, ...]:
    """For a study that chooses no alternative, such as a sweep."""
    return tuple(run.with_basis(ABOUT_PRICES) for run in alternatives)


def checks_for(notices: Mapping[Alternative, Iterable[Notice]], decisions: Sequence[Decision]) -> set[Notice]:
    """The notices that could change a decision. One that alternatives share is a check if it is for any of them."""
    return {
        notice
        for decision, rivals in zip(decisions, by_zone(notices).values(), strict=True)
        for alternative in rivals
        for notice in _checks(alternative, notices[alternative], decision, rivals)
    }


def levelled(notices: Iterable[Notice], checks: Set[Notice]) -> tuple[Notice, ...]:
    return tuple(notice if notice in checks else notice.under_basis() for notice in notices)


def _checks(
    alternative: Alternative, notices: Iterable[Notice], decision: Decision, rivals: Sequence[Alternative]
) -> Iterator[Notice]:
    best = next(filter(decision.recommends, rivals), None)
    settled = UNCONSERVATIVE | CONSERVATIVE | ABOUT_PRICES
    if alternative is best or (best is None and alternative.name not in decision.failing):
        settled -= UNCONSERVATIVE - {
            code for code, factor in LIMITED.items() if _outlasts(alternative, factor)
        }
    if _may_overtake(alternative, best, decision):
        settled -= CONSERVATIVE
    if len(decision.passing) > 1 and (
        best is None or alternative is best or alternative.name == decision.lowest_carbon
    ):
        settled -= ABOUT_PRICES
    if not _cracking_matters(alternative, decision):
        settled |= ABOUT_CRACKING
    return (notice for notice in notices if notice.code not in settled)


def _outlasts(alternative: Alternative, factor: float) -> bool:
    """Whether it would pass even if its service life were shorter by this factor."""
    state = alternative.governing
    is_plain = not (
        alternative.repairs or alternative.elements
    )  # or its service life does not show its margin
    return is_plain and state is not None and (state.service_life or 0.0) >= factor * alternative.design_life


def _cracking_matters(alternative: Alternative, decision: Decision) -> bool:
    fails_by_corrosion = alternative.initiation.meets_target is False and alternative.name in decision.failing
    if alternative.cracking is None or fails_by_corrosion:
        return False
    return alternative.cracking.target is not None or (
        alternative.cost is not None and len(decision.passing) > 1
    )


def _may_overtake(alternative: Alternative, best: Alternative | None, decision: Decision) -> bool:
    """Whether it would join the choice, or lead it, if it lasted so long that it needed no patching."""
    if best and best.cost and alternative.cost and have_comparable_costs([alternative, best]):
        without_patching = alternative.cost.expected_total - alternative.cost.expected_repairs
        return alternative is not best and without_patching < best.cost.expected_total
    return alternative.name not in decision.passing
