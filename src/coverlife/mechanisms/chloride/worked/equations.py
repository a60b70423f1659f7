"""The equations that a chloride case uses, in Typst mathematics.

The tests of which parts of the model a case uses stand here too, so that the worked calculation agrees on them.
"""

from collections.abc import Iterator

from coverlife.document.calculation import symbol_of
from coverlife.document.parts import Passage, Topics, equation, prose
from coverlife.inputs import common
from coverlife.inputs.case import Case
from coverlife.inputs.declaration import Input
from coverlife.inputs.units import CHLORIDE
from coverlife.mechanisms import worked_mix
from coverlife.mechanisms.chloride import inputs, places, repair_schedule
from coverlife.mechanisms.chloride.physics.ageing_and_temperature import GAS_CONSTANT, has_seasons
from coverlife.mechanisms.chloride.physics.repair_grid import CELLS
from coverlife.mechanisms.chloride.physics.repair_solver import GROWTH

Passages = Iterator[Passage]
_SLAB = (
    equation(
        "Slab",
        'U = sum_(n = 0)^oo (-1)^n [op("erfc") frac(2 n ell + x, 2 sqrt(tau))'
        ' + op("erfc") frac(2 (n + 1) ell - x, 2 sqrt(tau))]',
    ),
    equation(
        "The same, for long times",
        "U = 1 - sum_(n = 1, 3, 5, dots) frac(4, n pi) sin frac(n pi x, 2 ell)"
        " exp(-frac(n^2 pi^2 tau, 4 ell^2))",
    ),
)
_MIXTURE = (
    prose(
        'Sound and cracked cores each give their own distribution $f$ of $D_0$ and $C_"s"$. The two are mixed by '
        'the cracked share of the surface, $p_"cr"$. A part with fewer than five cores pools its scatter with '
        "the other. Each part keeps its own correlation; the one listed among the inputs only summarises the whole."
    ),
    equation("Sound and cracked", 'f = (1 - p_"cr") f_"sound" + p_"cr" f_"cracked"'),
)
_TESTS = (
    prose(
        "Each test of the concrete as built gives a value of $D_0$. A test at another age or temperature is "
        "converted to the reference ones with the mean inputs, and any inhibitor's factor $k_D$ is taken out, since "
        "it is applied later. Ageing then acts as entered."
    ),
    equation(
        "Test at the reference", 'D_0 = frac(D_"test", k_D thin k_"e" (T_"test")) (frac(t_"test", t_0))^a'
    ),
)


def _may_be_positive(case: Case, declared: Input) -> bool:
    return declared in case and bool(case.number(declared) or case[declared].distribution)


def has_changing_surface(case: Case) -> bool:
    return inputs.HISTORY in case or _may_be_positive(case, inputs.BUILD_UP)


def has_convection_zone(case: Case) -> bool:
    return _may_be_positive(case, inputs.CONVECTION)


def has_temperature_factor(case: Case) -> bool:
    return inputs.SLOPE in case or inputs.ENERGY in case


def mixes_chloride_bases(case: Case) -> bool:
    return len({used.unit.basis for used in case.inputs.values() if used.declared.dimension is CHLORIDE}) > 1


def has_life365_mix(case: Case, declared: Input) -> bool:
    """Whether Life-365's formula gave the input. The only other derivation is fib's table, for a binder."""
    return case[declared].origin == "derived" and common.BINDER not in case


def equations(case: Case) -> Topics:
    return {
        "Chloride at the bar": _content(case),
        "Surface content": _surface(case),
        "Diffusion coefficient": _coefficient(case),
        "Ageing": _diffusion_integral(case),
        "Section": _section(case),
        "Repairs": _repairs(case),
        "Cores": _cores(case),
        "Diffusion tests": _tests(case),
    }


def _content(case: Case) -> Passages:
    yield (
        prose(
            "Time $t$ runs from first exposure, in years of 365.25 days. Corrosion starts at the first time "
            '$t_"i"$ at which the content $C$ at the bar reaches $C_"crit"$. With a coefficient that is uniform '
            "in space, Fick's second law depends on time only through the diffusion integral $tau(t)$, which is the "
            "coefficient integrated over time. $U$ is the "
            "section's response at the bar to a unit step of chloride at the surface."
        ),
    )
    if not has_changing_surface(case):
        yield (equation("Constant surface", 'C(t) = C_0 + (C_"s" - C_0) U(tau(t))'),)
    else:
        yield (
            prose(
                "The surface content $S$ changes, and its changes at the times $s$ are superposed (Duhamel):"
            ),
            equation(
                "Changing surface",
                "C(t) = C_0 + (S(0) - C_0) U(tau(t))",
                "+ integral_0^t U(tau(t) - tau(s)) dif S(s)",
            ),
        )
    if mixes_chloride_bases(case):
        yield (
            prose(
                'Contents change basis through the binder content $m_"b"$ and the density $m_"c"$, in kg/m³:'
            ),
            equation(
                "Chloride units",
                'C_"kg/m³" = frac(m_"b", 100) C_"% binder" = frac(m_"c", 100) C_"% concrete"',
            ),
        )


def _surface(case: Case) -> Passages:
    if places.is_surface_from(case, inputs.SEA_DISTANCE):
        means, points = (", ".join(map(str, places.NEAR_SEA.table[name])) for name in ("mean", "at"))
        text = (
            f'The mean of $C_"s"$ is interpolated linearly in JSCE\'s table: {means} % concrete at {points} m'
        )
        yield (prose(f"{text} from the shore [B]. Its scatter is unconfirmed [C]."),)
    if places.is_surface_from(case, inputs.ROAD_DISTANCE):
        yield (
            prose(
                'The mean of $C_"s"$, in % concrete, follows from the distance $d_"r"$ from the road and the height '
                '$h_"r"$ above it, in cm. The formula is fib\'s, from German roads [B]. The scatter is unconfirmed [C].'
            ),
            equation(
                "Beside a road", 'C_"s" = 0.465 - 0.051 ln(d_"r" + 1) - 0.00065 (d_"r" + 1)^(-0.187) h_"r"'
            ),
        )
    if inputs.HISTORY in case:
        yield (
            prose(
                "$H(s)$ joins the points of the surface history by straight lines, and is constant after the "
                'last. It is scaled so that its peak is $C_"s"$:'
            ),
            equation("History", 'S(s) = C_"s" frac(H(s), max H)'),
        )
    elif has_changing_surface(case):
        rate = 'frac(k_"b", t_"b")' if inputs.BUILD_UP_FACTOR in case else 'frac(1, t_"b")'
        rise = 'S(s) = C_0 + (C_"s" - C_0) min(1, {})'
        if not case.word(inputs.BARRIER):
            yield (equation("Linear build-up", rise.format(f"{rate} s")),)
            return
        yield (
            prose(
                "A barrier slows the build-up and leaves its maximum unchanged. Its efficiency $e$ falls "
                'linearly to zero over its life $t_"m"$, and starts afresh at each of $N$ applications. This '
                "model of a barrier is unconfirmed [C]."
            ),
            equation("Behind a barrier", rise.format(f"{rate} integral_0^s (1 - e(r)) dif r")),
            equation(
                "Efficiency",
                'e(r) = eta (1 - frac(r mod t_"m", t_"m")) "for" r < N t_"m", "and then" 0',
            ),
        )


def _coefficient(case: Case) -> Passages:
    if worked_mix.is_from_binder_table(case[inputs.DIFFUSION]):
        yield from worked_mix.passages(case, "D_0")
    if has_life365_mix(case, inputs.DIFFUSION):
        formula = r'D_0 = 10^(-12.06 + 2.40 thin w\/b) exp(-0.165 thin "SF") thin "m²/s, with SF in %"'
        yield (equation("Life-365 mix, mean", formula),)
    if has_life365_mix(case, inputs.AGEING):
        formula = 'a = 0.2 + 0.4 (frac("FA", 50) + frac("SG", 70)), "with FA and SG in %"'
        yield (equation("Life-365 mix, mean", formula),)
    if not has_temperature_factor(case):
        yield (prose('The temperature is the reference temperature, so $k_"e" = 1$.'),)
    else:
        slope = 'b_"e"' if inputs.SLOPE in case else f'frac(E, {GAS_CONSTANT} "J/(mol K)")'
        yield (
            equation(
                "Temperature", f'k_"e" = exp[{slope} (frac(1, T_"ref") - frac(1, T))], "temperatures in K"'
            ),
        )
    if case[inputs.TEMPERATURE].months and not has_seasons(case):
        yield (
            prose(
                '$k_"e"$ is the mean of the twelve monthly factors, not the factor at the mean temperature.'
            ),
        )
    factors = [
        symbol_of(declared) for declared in (inputs.TRANSFER, inputs.DIFFUSION_FACTOR) if declared in case
    ]
    if not has_seasons(case):
        factors.append('k_"e"')
    yield (equation("Coefficient", f"D = {' '.join(factors)} D_0"),)


def _diffusion_integral(case: Case) -> Passages:
    stops = inputs.AGEING_STOPS in case
    if case.model == "fib":
        aged = 'min(t, t_"s")' if stops else "t"
        yield (
            prose("In the fib model the coefficient is an apparent one, an average since first exposure:"),
            equation("Diffusion integral, fib", f"tau(t) = D (frac(t_0, {aged}))^a t"),
        )
        return
    name = {"duracon": "DuraCon", "life365": "Life-365"}[case.model]
    seasonal = has_seasons(case)
    tau = "tau_0" if seasonal else "tau"
    aged = 'min(s + t\', t_"s")' if stops else "s + t'"
    closed = "frac(D t_0^a, 1 - a) [(t + t')^(1 - a) - (t')^(1 - a)]"
    doubt = " Its details are unconfirmed [C]." if case.model == "duracon" else ""
    yield (
        prose(f"In the {name} model the coefficient is an instantaneous one, and is integrated.{doubt}"),
        equation(
            f"Diffusion integral, {name}",
            f"{tau}(t) = integral_0^t D (frac(t_0, {aged}))^a dif s",
            f'= {closed} "until ageing stops"' if stops else f"= {closed}",
        ),
    )
    if seasonal:
        yield (
            prose("Each month $j$, a twelfth of a year, has its own temperature; $t_j$ is its end, or $t$:"),
            equation("Seasons", 'tau(t) = sum_j k_("e", j) [tau_0 (t_j) - tau_0 (t_(j - 1))]'),
        )


def _section(case: Case) -> Passages:
    zone = " - Delta x" if has_convection_zone(case) else ""
    if zone:
        yield (
            prose("The convection zone is at the surface content, so diffusion starts behind it:"),
            equation("Depth of the bar", "x = max(c - Delta x, 0)"),
        )
    else:
        yield (prose("The depth of the bar, $x$, is the cover $c$."),)
    shape = case.word(common.SHAPE)
    if shape == "circle":
        yield (
            prose(
                f"For a circular column, $ell = R{zone}$ and $xi = 1 - x slash ell$. $J_0$ and $J_1$ are Bessel "
                "functions, and the $alpha_n$ are the roots of $J_0$. Below $F = 0.01$ the series converges "
                "slowly, and its short-time form is used, with the repeated integrals of erfc."
            ),
            equation(
                "Circle",
                "U = 1 - sum_(n = 1)^oo frac(2 J_0 (alpha_n xi), alpha_n J_1 (alpha_n)) exp(-alpha_n^2 F),",
                "quad F = frac(tau, ell^2), quad z = frac(x, 2 sqrt(tau))",
            ),
            equation(
                "Short times",
                'U = frac(1, sqrt(xi)) [op("erfc") z + frac((1 - xi) sqrt(F), 4 xi) op("ierfc") z'
                ' + frac((9 - 2 xi - 7 xi^2) F, 32 xi^2) op("i²erfc") z]',
            ),
        )
    elif shape == "rectangle":
        side = "h" if common.DEPTH in case else "b"
        yield (
            prose(
                f"The corner bar of a rectangle takes chloride from two faces. $U_1$ and $U_2$ are those of a "
                f"slab with $ell = b slash 2{zone}$ and with $ell = {side} slash 2{zone}$."
            ),
            equation("Corner bar", "U = 1 - (1 - U_1) (1 - U_2)"),
            *_SLAB,
        )
    elif common.THICKNESS in case:
        both = case.number(common.FACES) == 2
        where = f"the middle, at $ell = h slash 2{zone}$" if both else f"the far face, at $ell = h{zone}$"
        yield (prose(f"There is no flux through {where}."),)
        yield _SLAB
    else:
        yield (equation("Thick member", 'U = op("erfc") frac(x, 2 sqrt(tau))'),)


def _repairs(case: Case) -> Iterator[Passage]:
    if not repair_schedule.is_repaired(case):
        return
    if case.word(common.SHAPE) == "circle":
        flow = "frac(1, r) frac(partial, partial r) (r D_j frac(partial C, partial r))"
    else:
        flow = "frac(partial, partial x) (D_j frac(partial C, partial x))"
    yield (
        prose(
            "The equations above hold until the first repair. From the profile of that day, Fick's second law "
            "is solved in each layer $j$, whose coefficient is the rate of change of its own $tau$. A bare surface is "
            "held at the exposure's content $S(t)$, down to any convection depth."
        ),
        equation("Layers", f"frac(partial C, partial t) = {flow},", "quad D_j = frac(dif tau_j, dif t)"),
        prose(
            f"The solution is by {sum(CELLS)} finite volumes, with a node on the bar and on each joint, and "
            "two-stage implicit steps of second order. The steps are short after each change at the surface, "
            f"and each is then {100 * GROWTH:g} % longer than the last. A figure for the very date of a repair "
            "is that just before it."
        ),
    )
    if inputs.COATING_AT in case:
        inflow = 'D frac(S - C(0), s_"eq")' if inputs.EQUIVALENT_COVER in case else "0"
        yield (
            prose(
                'A coating is applied at $t_"coat"$ and at each repeat. For its life $L_"coat"$, which is the '
                "same at a given point each time, it sets the inflow at the surface. Then the surface is bare again."
            ),
            equation("Under a coating", f"-D frac(partial C, partial x) bar.v_(x = 0) = {inflow}"),
        )
    if inputs.OVERLAY_AT in case:
        yield (
            prose(
                'At $t_"ov"$ and at each repeat, the depth $d_"rem"$ is taken off with its chloride, and '
                '$d_"ov"$ of new concrete is laid, which holds $C_"ov"$. Its $tau$ is as above, counted from '
                'that day, with $D_"ov"$ and $a_"ov"$ for $D_0$ and $a$. Across the joint:'
            ),
            equation(
                "Joint",
                'C_"new" = C_"old",',
                'quad D_"new" frac(partial C_"new", partial x) = D_"old" frac(partial C_"old", partial x)',
            ),
            equation("Cover after it", 'c_"after" = c_"before" - d_"rem" + d_"ov"'),
        )
    if repair_schedule.renewals(case):
        underside = 'c_"before" + d' if common.BAR_DIAMETER in case else 'c_"before"'
        yield (
            prose(
                "Where the removal reaches behind the bar, the steel is passive and the cover uncracked again. "
                "Elsewhere corrosion goes on. The probability is the share of the area past the limit state, "
                "so it can fall. The verdict takes its maximum from today, after any renewal made today, to "
                "the design life. The service life ends when it first exceeds the target."
            ),
            equation("Renewal", f'd_"rem" >= {underside}'),
        )


def _cores(case: Case) -> Passages:
    if case.names(inputs.PROFILES):
        yield (
            prose(
                'Each core gives its own $D_0$ and $C_"s"$ through the equations above, with the other inputs at '
                "their means. A core lies in the middle of a face, far from any corner. The fit compares "
                "logarithms and gives more weight to the deeper slices, so that the small contents near the bar count. "
                '$C_"f"$ is 0.01 % of the concrete, and $w_k$ is $x_k$ over 50 mm, limited to between 0.1 and 1.'
            ),
            equation(
                "Fit of a core", 'sum_k w_k [ln frac(C(x_k, t_"core") + C_"f", C_k + C_"f")]^2 arrow.r min'
            ),
            prose(
                "A core that only bounds $D_0$, such as a flat one, counts as the mean of $ln D_0$ among the other "
                "cores within its bounds. One that shows no chloride from outside takes the values of the "
                "least contaminated core that does."
            ),
            prose(
                'The cores fix $tau$ at the inspection, $t_"insp"$. A sample\'s other inputs change its '
                "course, but not that value; “det” marks the deterministic values:"
            ),
            equation(
                "Calibrated integral",
                'tau_"used" (t) = frac(D_0, D_(0, "det")) tau_"det" (t_"insp") frac(tau(t), tau(t_"insp"))',
            ),
        )
        if case.coupling:
            yield _MIXTURE


def _tests(case: Case) -> Passages:
    if case.names(inputs.DIFFUSION_TESTS) and not case.names(inputs.PROFILES):
        yield _TESTS
