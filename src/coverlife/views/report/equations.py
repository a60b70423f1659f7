"""The appendices that give the equations: those of the models that are used, and of the probabilistic method."""

from collections.abc import Iterator, Sequence

from coverlife.document.parts import (
    Block,
    Heading,
    Line,
    Part,
    Passage,
    Row,
    Sentence,
    Topics,
    equation,
    prose,
)
from coverlife.inputs import common
from coverlife.inputs.case import Case
from coverlife.mechanisms.registry import acting_in
from coverlife.probability.sampling import REPLICATES
from coverlife.studies.alternative import Alternative
from coverlife.studies.cost import STEEL_DENSITY
from coverlife.studies.limit_state import LimitState
from coverlife.views import readable, wording
from coverlife.views.alternatives import grouped, names_unless_all, outcomes, table_by_alternative

_DESIGN_POINT = (
    prose(
        "The inputs are mapped to independent standard normal variables $bold(u)$. The design point is the "
        "nearest point to the origin at which the event falls at time $t$. The index is negative where the "
        "origin has already failed. A year in which the search does not converge has no figure."
    ),
    equation(
        "Design point",
        'abs(beta_1) = min norm(bold(u)) quad "subject to" quad ln t_"event" (bold(u)) - ln t = 0',
    ),
)
_CHECKED = Sentence("This is an approximation, so a small run of Sobol samples checks it below.")
_METHODS: dict[str, tuple[Part, ...]] = {
    "lines": (
        prose(
            "Line sampling: the inputs are mapped to independent standard normal variables. Parallel lines run "
            "along the direction $bold(n)$ in which the event comes sooner, through scrambled Sobol points "
            "$bold(z)_i$. The time is calculated at a dozen or more nodes on each, and the position $u_i$ beyond "
            "which the event has happened is interpolated. A line that crosses more than once counts every "
            "stretch that has failed. The weights $w_i$ add up to 1, and undo a wider spread of the lines."
        ),
        equation(
            "Sum over lines",
            "P(t) = sum_i w_i Phi(-u_i (t)),",
            'quad t_"event" (bold(z)_i + u_i (t) bold(n)) = t',
        ),
        prose(
            f"The lines are {REPLICATES} independent scrambles, and $P_k$ leaves out one of them. $e_i$ is the "
            "estimated error of interpolating $u_i$, and none is taken to cancel another. Student's t gives the "
            "95 % interval, which is widened where few lines carry the probability. A line counts as 16 samples. "
            "Where lines leave too large an error, they are averaged with plain Sobol samples."
        ),
        equation(
            "Standard error",
            f"s_P^2 = frac({REPLICATES - 1}, {REPLICATES}) sum_k (P_k - overline(P_k))^2",
            "+ (frac(2, 3) sum_i w_i phi.alt(u_i) e_i)^2",
        ),
    ),
    "sobol": (
        prose(
            f"Scrambled Sobol sampling: the samples are {REPLICATES} independent scrambles of a Sobol sequence, "
            "and the probability is the share of them in which the event has happened. The spread of the "
            "scrambles' own shares $P_k$ gives the standard error, and Student's t the 95 % interval:"
        ),
        equation(
            "Standard error",
            f"s_P = sqrt(frac(sum_k (P_k - P)^2, {REPLICATES} times {REPLICATES - 1}))",
        ),
    ),
    "monte-carlo": (
        prose(
            "Monte Carlo sampling: the probability is the share of $N$ random samples in which the event has "
            "happened. The 95 % interval is 1.96 standard errors either way:"
        ),
        equation("Standard error", "s_P = sqrt(frac(P (1 - P), N))"),
    ),
    "grid": (
        Sentence(
            "Bentz's grid: every combination of eight equally likely values of each random input, at ±0.155, "
            "±0.47, ±0.89 and ±1.65 in standard normal units. It has no sampling error, but it cuts off the "
            "tails, so it gives no verdict on a target stricter than 10 %."
        ),
    ),
    "linearised": (
        prose(
            'Bentz\'s linearisation: $ln t$ is taken as normal, with the deterministic time $t_"det"$ as its '
            "median. Each slope $b_k$ of $ln t$ comes from a step of 10 % in one input, tabulated below. "
            "$sigma_k$ is that input's standard deviation, and $rho_(j k)$ is 1 for $j = k$, and otherwise 0 "
            "unless the two are correlated."
        ),
        equation(
            "Linearisation",
            'beta(t) = frac(ln(t_"det" slash t), sigma),',
            "quad sigma^2 = sum_j sum_k rho_(j k) b_j sigma_j b_k sigma_k",
        ),
        _CHECKED,
    ),
    "form": (*_DESIGN_POINT, equation("FORM", "P = Phi(-beta_1)"), _CHECKED),
    "sorm": (
        *_DESIGN_POINT,
        prose(
            "SORM corrects for the principal curvatures $kappa_k$ there, by Tvedt's three terms. Where the "
            "origin has failed, they take $abs(beta_1)$ and give the probability of survival instead."
        ),
        equation(
            "SORM",
            "P = Phi(-beta_1) Q(beta_1) + W [Q(beta_1) - Q(beta_1 + 1)]",
            '+ (beta_1 + 1) W [Q(beta_1) - "Re" Q(beta_1 + upright(i))]',
        ),
        equation(
            "in which",
            "Q(b) = product_k (1 + b kappa_k)^(-1 slash 2),",
            "quad W = beta_1 Phi(-beta_1) - phi.alt(beta_1)",
        ),
        _CHECKED,
    ),
    "importance": (
        prose(
            "Importance sampling: in standard normal space, Sobol samples $bold(u)$ are drawn about $M$ centres "
            "$bold(c)_m$, which are the design points of several years and, for at least a quarter, the origin. "
            f"Each sample is weighted. The spread of {REPLICATES} independent scrambles gives the error."
        ),
        equation(
            "Weighted share",
            'P(t) = frac(sum_(t_"event" <= t) w, sum w),',
            "quad w = frac(M phi.alt(bold(u)), sum_m phi.alt(bold(u) - bold(c)_m))",
        ),
    ),
}
_ALONG_THRESHOLD = (
    prose(
        "Where the calculation is stepped through time, the lines run along the threshold instead, and nothing "
        "is interpolated along them. Each is one set of the other inputs, for which one calculation gives the "
        "maximum load at the bar so far, $L_i (t)$. $F$ is the distribution function of the threshold. Such a "
        "line counts as 2 samples."
    ),
    equation("Lines along the threshold", "P(t) = sum_i w_i F(L_i (t))"),
)
_EVENT_SEEN = {common.CORRODING_SHARE: 't_"i"', common.DAMAGED_SHARE: 't_"c"'}


def equations(alternatives: Sequence[Alternative]) -> Iterator[Line]:
    """Each passage once. What all share comes first, so that it stands under no heading that names a few."""
    by_title: dict[str, list[tuple[Passage, str]]] = {}
    for topics_of in (_of_initiation, _of_the_rest):
        for alternative in alternatives:
            for title, passages in topics_of(alternative.case).items():
                by_title.setdefault(title, []).extend((passage, alternative.label) for passage in passages)
    for title, used in by_title.items():
        if used:
            yield Heading(title)
        by_users = grouped(
            (names_unless_all(labels, alternatives), passage) for passage, labels in grouped(used).items()
        )
        for users in sorted(by_users, key=bool):
            if users:
                yield Heading(f"For {users}", numbered=False)
            yield from (line for passage in by_users[users] for line in passage)


def _of_initiation(case: Case) -> Topics:
    return acting_in(case)[0].equations(case)


def _of_the_rest(case: Case) -> Topics:
    cracking = acting_in(case)[1].equations(case) if len(case.limit_states) > 1 else {"Cracking": ()}
    return {**cracking, "Inspection": _inspection(case), "Cost": _cost(case)}


def _inspection(case: Case) -> Iterator[Passage]:
    if any(resolved.origin == "fitted" for resolved in case.inputs.values()):
        yield (
            prose(
                "A measured input $X$ takes the predictive distribution of one more measurement. $m$ and $s$ "
                "are the mean and standard deviation of the $n$ logarithms, and $Theta$ is Student's t with "
                "the degrees of freedom listed among the inputs. It has no mean, so the deterministic "
                "calculation takes its median. A single measurement keeps the entered scatter."
            ),
            equation("Measured input", "ln X = m + s sqrt(1 + 1 slash n) thin Theta"),
        )
    if seen := [share for share in _EVENT_SEEN if share in case]:
        yield (
            prose(
                "A factor $f$ multiplies a whole input, scatter included, so that the model gives the share $s$ that "
                "was seen, as nearly as the factor's bounds allow. A star marks the input without its factor."
            ),
            *(
                equation(share.label, f'Pr({_EVENT_SEEN[share]} <= t_"insp" mid(|) X = f X^*) = s')
                for share in seen
            ),
        )
    if observed := case.word(common.OBSERVED):
        event = 't_"c"' if observed == "no cracking" else 't_"i"'
        yield (
            prose("Samples that contradict what was observed are left out of every probability:"),
            equation(observed.capitalize(), f'P(t) = Pr(t_"event" <= t mid(|) {event} > t_"insp")'),
        )


def _cost(case: Case) -> Iterator[Passage]:
    if common.STUDY_PERIOD not in case:
        return
    if not case.today:
        yield (
            prose(
                "$V$ is the volume of concrete, and each $p$ a price. Steel takes the share $omega$ of the volume, "
                f'and its density $m_"s"$ is {STEEL_DENSITY:.0f} kg/m³; $q$ is any inhibitor\'s dose.'
            ),
            equation("Construction", 'K_0 = V (p_"concrete" + omega m_"s" p_"steel" + q p_"inhibitor")'),
        )
    yield (
        prose(
            '$A$ is the exposed area. The first repair falls in year $floor(t_"c")$ and covers the share $psi$ of '
            "it. Others follow at the patching interval until the study period ends. $y$ is the whole year of each "
            "payment, from 0, $i$ the inflation rate and $r$ the discount rate. The expected cost weights $K$ by "
            "the probability of each year of first repair."
        ),
        equation(
            "Present value",
            'K = K_0 + A p_"barrier" sum_"applications" g^y + psi A p_"repair" sum_"repairs" g^y,',
            "quad g = frac(1 + i, 1 + r)",
        ),
    )
    if common.REPAIR_CARBON in case:
        yield (
            prose(
                "Embodied carbon $E$ is the expected total with a carbon factor $e$ for each price $p$, and $g = 1$."
            ),
        )
    if case.today:
        yield (
            prose(
                "An existing structure is costed from today, which is year 0. Construction, $K_0$, and all else "
                "spent by then are left out. Where the cover has cracked by then, repairs start at once."
            ),
        )
    if case.number(common.BACKLOG_PERIOD, 1) > 1:
        yield (
            prose(
                "That first patching is spread evenly over the backlog period, and so is each repeat of it."
            ),
        )
    if acting_in(case)[0].physics(case).repairs:
        yield (
            prose(
                "A coating or an overlay adds $A p g^y$ each time that it is applied. Patch repairs go on under "
                "either. They stop only where an overlay renews the cover, until it cracks again."
            ),
        )


def method(alternatives: Sequence[Alternative], tables: Sequence[Block]) -> Iterator[Part]:
    yield Heading("Reliability method and sampling error")
    yield prose(
        "The equations give the time of an event for each set of inputs. A design passes if the probability "
        "does not exceed the target up to the design life. $Phi$ is the standard normal distribution function, and "
        "$phi.alt$ its density."
    )
    yield equation("Probability", 'P(t) = Pr(t_"event" <= t),', "quad beta(t) = -Phi^(-1) (P(t))")
    random = [alternative for alternative in alternatives if alternative.variables]
    if len(random) < len(alternatives):
        yield Sentence("Where no input scatters there is one calculation, and the probability is 0 or 1.")
    if any(alternative.case.ranks for alternative in random):
        yield prose("Inputs with a rank correlation $r$ are joined by a Gaussian copula:")
        yield equation("Correlation", "rho = 2 sin(pi r slash 6)")
    for name in dict.fromkeys(alternative.method for alternative in random):
        yield from _METHODS[name]
    states = outcomes(random)
    if any(state.fine_curve.along_threshold for _, state in states):
        yield from _ALONG_THRESHOLD
    if states:
        rows = [
            (alternative.label if state is alternative.initiation else "", _error_row(alternative, state))
            for alternative, state in states
        ]
        title = "The probability at the design life, and its sampling error"
        yield table_by_alternative(title, rows, labels=1, among=alternatives)
    if any(state.probability_interval for _, state in states):
        yield Sentence(
            "The intervals show the error of the calculation alone, and say nothing of how well the inputs or "
            "the model are known. Where no sample fails, or every one does, the probability is given as a bound.",
            "quiet",
        )
    yield from tables


def _interval(state: LimitState) -> str:
    if not state.probability_interval:
        return ""
    low, high = (100 * end for end in state.probability_interval)
    digits = 2  # or as many more as it takes to tell the ends apart well
    while digits < 7 and high - low < 5 * high * 10.0**-digits:
        digits += 1
    return readable.typeset(f"{wording.significant(low, digits)}–{wording.significant(high, digits)} %")


def _error_row(alternative: Alternative, state: LimitState) -> Row:
    error = state.fine_curve.error_at(alternative.design_life)
    return {
        "Limit state": wording.LIMIT_STATE_TITLES[state.name],
        "Random inputs": str(len(alternative.variables)),
        "Samples": f"{alternative.samples:,}" if alternative.samples else "",
        "Probability": wording.probability(state),
        "Standard error": wording.percent(float(error), 2) if error else "",
        "95 % interval": _interval(state),
    }
