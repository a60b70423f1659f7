"""Every input of a project file, declared once. Defaults and presets are data, in presets/."""

# fmt: off
from coverlife.errors import did_you_mean, quoted, refuse
from coverlife.inputs import units
from coverlife.inputs.declaration import Input, Range, positive
from coverlife.inputs.units import CHLORIDE, FRACTION, LENGTH, NUMBER, TIME
from coverlife.mechanisms.cracking.physics import MODELS as PROPAGATION_MODELS
from coverlife.project import presets

FORMAT = 1
MODELS = ("fib", "duracon", "life365")
METHODS = ("sobol", "monte-carlo", "grid", "linearised", "form", "sorm", "importance")
LIMIT_STATES = ("initiation", "cracking")
PARTS = ("mean", "sd", "cov")

TABLES = {
    "": "Project", "target": "Accepted risk", "member": "Member", "concrete": "Concrete",
    "exposure": "Exposure", "steel": "Steel", "barrier": "Membrane or sealer", "propagation": "Cracking",
    "cost": "Cost", "inspection": "Inspection", "analysis": "Analysis",
}

_BELOW_ONE = Range(0, 1, open_high=True)
_CELSIUS = Range(-60, 100)
_SIZE = positive(100_000)
_MIX = "for a diffusion coefficient or ageing that you do not give yourself"
_LIFE365_MIX = f"{_MIX}, and with no concrete.binder"
_CYLINDER = 'with propagation.model = "cylinder"'
_CORRODING = "with a propagation model other than fixed"
_BARRIER = "with a barrier.type"
_IF_UNCLEAR = "If the table leaves it unclear."


def _cylinder(key: str, label: str, symbol: str, example: str, help: str, range: Range,
              usual: tuple[float, float], dimension: units.Dimension = NUMBER) -> Input:
    return Input(key, label, help, example, dimension=dimension, symbol=symbol, range=range, usual=usual,
                 random=True, applies=_CYLINDER)


_DECLARED = (
    Input("name", "Name", "The project's title.", "Pier 7", "text"),
    Input("model", "Ingress model", "How diffusion slows with age. The three can differ several-fold in life.",
          "fib", "choice", choices=MODELS),
    Input("design_life", "Design life", "Years from first exposure for which the target must hold.",
          "100 years", dimension=TIME, range=Range(1, 500)),
    Input("correlation", "Correlations", "Spearman rank correlations between pairs of random inputs.",
          '[{ inputs = ["concrete.diffusion", "concrete.ageing"], rank = 0.4 }]', "correlation"),

    Input("target.initiation", "Target for corrosion",
          'The accepted probability that corrosion starts: "10 %", "beta 1.3" or "RC1" to "RC3".',
          "10 %", "target"),
    Input("target.cracking", "Target for cracking", "The accepted probability that the cover cracks.",
          "beta 1.5", "target", applies="with a propagation.model"),

    Input("member.cover", "Cover", "Clear distance from the surface to the bar.", "normal(55, 6) mm",
          dimension=LENGTH, symbol="c", range=positive(2000), usual=(10, 200), random=True),
    Input("member.shape", "Shape", "A slab or wall, the corner bar of a rectangle, or a circular column.",
          "slab", "choice", choices=("slab", "rectangle", "circle")),
    Input("member.thickness", "Thickness", "Leave it out for a thick member.", "200 mm", dimension=LENGTH,
          symbol="h", range=_SIZE, usual=(40, 10_000), random=True, applies='with member.shape = "slab"'),
    Input("member.exposed_faces", "Exposed faces", "With 1, the far face is sealed.", "1", "integer",
          range=Range(1, 2), applies="for a slab with a member.thickness"),
    Input("member.width", "Width", "One side of the rectangle, which is exposed all round.", "400 mm",
          dimension=LENGTH, symbol="b", range=_SIZE, usual=(80, 20_000), random=True,
          applies='with member.shape = "rectangle"'),
    Input("member.depth", "Depth", "The other side. Leave it out for a square.", "600 mm", dimension=LENGTH,
          symbol="h", range=_SIZE, usual=(80, 20_000), random=True,
          applies='with member.shape = "rectangle"'),
    Input("member.diameter", "Column diameter", "The outside diameter.", "600 mm", dimension=LENGTH,
          symbol="2R", range=_SIZE, usual=(80, 20_000), random=True, applies='with member.shape = "circle"'),

    Input("concrete.preset", "Measured concrete", "A published concrete with its diffusion and ageing.",
          "duracon-cem-i", "choice", choices=presets.names("concrete.preset"), applies=_MIX),
    Input("concrete.water_binder", "Water/binder ratio",
          "Gives the diffusion coefficient: from fib's table with a binder, else by Life-365's formula.",
          "0.42", symbol="w/b", range=positive(2), usual=(0.2, 0.8), applies=_MIX),
    Input("concrete.binder", "Binder (fib)", "The cement type in fib Bulletin 34's tables.", "CEM III/B",
          "choice", choices=presets.names("concrete.binder"), applies=_MIX),
    Input("concrete.fly_ash", "Fly ash", "Share of the binder, for Life-365's formula.", "20 %",
          dimension=FRACTION, symbol="FA", range=Range(0, 1), usual=(0.01, 1), applies=_LIFE365_MIX),
    Input("concrete.slag", "Slag", "Share of the binder, for Life-365's formula.", "35 %",
          dimension=FRACTION, symbol="SG", range=Range(0, 1), usual=(0.01, 1), applies=_LIFE365_MIX),
    Input("concrete.silica_fume", "Silica fume", "Share of the binder, for Life-365's formula.", "6 %",
          dimension=FRACTION, symbol="SF", range=Range(0, 1), usual=(0.01, 1), applies=_LIFE365_MIX),
    Input("concrete.diffusion", "Diffusion coefficient",
          "At the reference age and temperature. Apparent in fib; instantaneous in duracon and life365.",
          "lognormal(4.5e-12, cov=0.3) m2/s", dimension=units.DIFFUSIVITY, symbol="D0", range=positive(1e-8),
          usual=(1e-14, 1e-10), random=True),
    Input("concrete.ageing", "Ageing exponent", "How fast the coefficient falls with age; 0 is not at all.",
          "beta(0.45, 0.09, 0, 1)", symbol="a", range=_BELOW_ONE, usual=(0, 0.8), random=True),
    Input("concrete.reference_age", "Reference age", "The age at which the coefficient was measured.",
          "28 days", dimension=TIME, symbol="t0", range=positive(500), usual=(0.015, 100), random=True),
    Input("concrete.ageing_stops", "Ageing stops at", "The coefficient stays constant from this age.",
          "25 years", dimension=TIME, symbol="ts", range=positive(200), usual=(0.07, 200), random=True),
    Input("concrete.reference_temperature", "Reference temperature",
          "The temperature at which the coefficient was measured.", "20 degC", dimension=units.TEMPERATURE,
          symbol="Tref", range=_CELSIUS, usual=(5, 40), random=True),
    Input("concrete.arrhenius_slope", "Arrhenius slope", "How strongly temperature speeds diffusion: E/R.",
          "4800 K", dimension=units.SLOPE, symbol="be", range=Range(0, 30_000), usual=(1000, 12_000),
          random=True, rival="concrete.activation_energy"),
    Input("concrete.activation_energy", "Activation energy", "Instead of the Arrhenius slope.", "35 kJ/mol",
          dimension=units.ENERGY, symbol="E", range=Range(0, 250_000), usual=(8000, 100_000), random=True,
          rival="concrete.arrhenius_slope"),
    Input("concrete.transfer_factor", "Transfer factor", "From the test method to the structure.", "1",
          symbol="kt", range=positive(100), usual=(0.1, 5), random=True, applies='with model = "fib"'),
    Input("concrete.initial_chloride", "Initial chloride", "Cast in with the mix.", "0.1 % binder",
          dimension=CHLORIDE, symbol="C0", usual=(0, 0.2), random=True),
    Input("concrete.binder_content", "Binder content", "Converts % binder to the other chloride units.",
          "350 kg/m3", dimension=units.DENSITY, range=positive(2000), usual=(150, 900)),
    Input("concrete.density", "Density", "Converts % concrete to the other chloride units.", "2350 kg/m3",
          dimension=units.DENSITY, range=positive(7000), usual=(1200, 4000)),
    _cylinder("concrete.tensile_strength", "Tensile strength", "fct", "normal(3.0, 0.3) MPa",
              "Of the cover concrete.", positive(100), (0.8, 10), units.STRESS),
    _cylinder("concrete.elastic_modulus", "Elastic modulus", "Ec", "normal(30000, 2000) MPa",
              "Of the cover concrete.", positive(500_000), (8000, 70_000), units.STRESS),

    Input("exposure.preset", "Exposure", "A published exposure.", "tidal", "choice",
          choices=presets.names("exposure.preset"), applies="for values that you do not give yourself"),
    Input("exposure.surface_chloride", "Surface chloride", "The greatest content that the surface reaches.",
          "lognormal(2.5, 0.75) % binder", dimension=CHLORIDE, symbol="Cs", usual=(0.02, 2.5), random=True),
    Input("exposure.build_up", "Build-up time", "The surface content rises linearly over this time.",
          "10 years", dimension=TIME, symbol="tb", range=Range(0, 1000), usual=(0, 200), random=True,
          rival="exposure.history"),
    Input("exposure.history", "Surface history",
          "Pairs of time and content, joined by straight lines. surface_chloride, if given, scales its peak.",
          '[["0 years", "0 % binder"], ["10 years", "3 % binder"], ["30 years", "1 % binder"]]', "history",
          rival="exposure.build_up"),
    Input("exposure.convection_depth", "Convection depth",
          "Wetting and drying carry the surface content this deep.", "beta(8.9, 5.6, 0, 50) mm",
          dimension=LENGTH, symbol="Δx", range=Range(0, 500), usual=(0, 30), random=True),
    Input("exposure.temperature", "Temperature", "The yearly mean, or twelve monthly means from January.",
          "12 degC", dimension=units.TEMPERATURE, symbol="T", range=_CELSIUS, usual=(-15, 35), random=True,
          monthly=True, rival="exposure.climate"),
    Input("exposure.climate", "Climate", "A city, an EPW weather file or a table of twelve months.", "Oslo",
          "text", rival="exposure.temperature"),
    Input("exposure.first_exposure_age", "Age at first exposure", "Time is counted from then.", "28 days",
          dimension=TIME, symbol="t′", range=positive(200), usual=(0.002, 100), random=True,
          applies="with the duracon and life365 models"),
    Input("exposure.first_exposure_month", "Month of first exposure", "By name, or 1 to 12.", "January",
          "choice", choices=("January", "February", "March", "April", "May", "June", "July", "August",
                             "September", "October", "November", "December"),
          applies="with the life365 model and monthly temperatures"),

    Input("steel.type", "Steel", "Supplies the critical chloride, a propagation period and a price.", "black",
          "choice", choices=presets.names("steel.type"), applies="for values that you do not give yourself"),
    Input("steel.critical_chloride", "Critical chloride", "Corrosion starts at this content at the bar.",
          "beta(0.6, 0.15, 0.2, 2) % binder", dimension=CHLORIDE, symbol="Ccrit", usual=(0.012, 1.0),
          random=True),
    Input("steel.diameter", "Bar diameter", "Of the outermost bar.", "16 mm", dimension=LENGTH, symbol="d",
          range=positive(500), usual=(4, 65), random=True, applies=_CORRODING),
    Input("steel.inhibitor", "Corrosion inhibitor", "An admixture that raises the critical chloride.",
          "calcium-nitrite", "choice", choices=("none", *presets.names("steel.inhibitor")),
          applies="for values that you do not give yourself"),
    Input("steel.inhibitor_dose", "Inhibitor dose", "Per volume of concrete.", "15 L/m3",
          dimension=units.DOSE, range=Range(0, 200), usual=(0, 50),
          applies="for the critical chloride with calcium nitrite, and for an inhibitor's cost"),
    Input("steel.diffusion_factor", "Inhibitor's effect on diffusion", "Multiplies the coefficient.", "0.9",
          symbol="kD", range=positive(10), usual=(0.3, 2), applies="with a steel.inhibitor"),
    Input("steel.build_up_factor", "Inhibitor's effect on build-up", "Multiplies the rate of build-up.",
          "0.5", symbol="kb", range=positive(10), usual=(0.1, 2),
          applies="with a steel.inhibitor and an exposure.build_up"),

    Input("barrier.type", "Barrier", "Slows the build-up at the surface.", "membrane", "choice",
          choices=("none", *presets.names("barrier.type"))),
    Input("barrier.efficiency", "Efficiency when new", "Falls linearly to zero over the barrier's life.",
          "90 %", dimension=FRACTION, symbol="η", range=Range(0, 1), usual=(0.05, 1), random=True,
          applies=_BARRIER),
    Input("barrier.life", "Barrier life", "Of each application.", "20 years", dimension=TIME, symbol="tm",
          range=positive(500), usual=(0.5, 100), random=True, applies=_BARRIER),
    Input("barrier.reapplications", "Reapplications", "Each follows as the one before wears out.", "2",
          "integer", range=Range(0, 100), applies=_BARRIER),

    Input("propagation.model", "Cracking model", "The time from the start of corrosion to a visible crack.",
          "fixed", "choice", choices=("none", *PROPAGATION_MODELS)),
    Input("propagation.period", "Propagation period", "From initiation to cracking and first repair.",
          "6 years", dimension=TIME, symbol="tp", range=Range(0, 1000), usual=(0, 100), random=True,
          applies='with propagation.model = "fixed"'),
    Input("propagation.corrosion_rate", "Corrosion rate", "Loss of radius a year, or a current density.",
          "lognormal(1, cov=0.3) uA/cm2", dimension=units.CORROSION_RATE, symbol="v", range=positive(50),
          usual=(2e-4, 1), random=True, applies=_CORRODING),
    Input("propagation.combine", "Combination",
          "joint adds the two periods sample by sample; convolution treats them as independent.", "joint",
          "choice", choices=("joint", "convolution"), applies="with a propagation.model"),
    Input("propagation.corroding_length", "Corroding length", "The length of bar that corrodes.", "100 mm",
          dimension=LENGTH, symbol="L", range=positive(1e6), usual=(5, 20_000), random=True,
          applies='with propagation.model = "torres-acosta"'),
    _cylinder("propagation.rust_expansion", "Rust expansion", "λ", "2.1",
              "Volume of rust over that of the steel it came from.", Range(1, 10, open_low=True), (1.5, 7)),
    _cylinder("propagation.porosity", "Porosity at the bar", "p", "normal(0.14, 0.02)",
              "The share of the transition zone that rust can fill.", _BELOW_ONE, (0, 0.5), FRACTION),
    _cylinder("propagation.transition_zone", "Transition zone", "dtz", "lognormal(0.18, 0.05) mm",
              "Thickness of the porous layer around the bar.", Range(0, 20), (0.005, 2), LENGTH),
    _cylinder("propagation.poisson_ratio", "Poisson's ratio", "ν", "0.2", "Of the cover concrete.",
              Range(0, 0.5), (0.1, 0.3)),
    _cylinder("propagation.nonlinearity_factor", "Nonlinearity factor", "knonlin", "2.3",
              "For plasticity and softening.", positive(50), (0.5, 5)),
    _cylinder("propagation.pitting_factor", "Pitting factor", "klocal", "0.7", "For localised corrosion.",
              positive(50), (0.1, 5)),
    _cylinder("propagation.reinforcement_factor", "Reinforcement factor", "kμ", "1",
              "For the share of reinforcement.", positive(50), (0.1, 5)),
    _cylinder("propagation.damage", "Damage", "Dm", "0", "The share of stiffness already lost.", _BELOW_ONE,
              (0, 0.8), FRACTION),
    _cylinder("propagation.creep", "Creep coefficient", "φ", "0.7", "Softens the concrete under rust.",
              Range(0, 20), (0, 5)),
    _cylinder("propagation.relaxation", "Relaxation coefficient", "ρ", "0.8", "The share of creep that acts.",
              Range(0, 1), (0.3, 1)),

    Input("cost.currency", "Currency", "A label. Nothing is converted.", "USD", "text"),
    Input("cost.quantity", "Quantity", "The area of a slab, or the length of a column. By default 1 m2 or 1 m.",
          "1000 m2", dimension=units.QUANTITY, range=positive(1e10)),
    Input("cost.concrete_price", "Concrete price", "Per volume.", "100 /m3", dimension=units.PRICE_PER_VOLUME),
    Input("cost.steel_price", "Steel price", "Per mass.", "1 /kg", dimension=units.PRICE_PER_MASS),
    Input("cost.steel_ratio", "Steel ratio", "By volume.", "1.2 %", dimension=FRACTION, range=Range(0, 0.3),
          usual=(0.001, 0.1)),
    Input("cost.barrier_price", "Barrier price", "Per area, for each application.", "33 /m2",
          dimension=units.PRICE_PER_AREA, applies=_BARRIER),
    Input("cost.inhibitor_price", "Inhibitor price", "Per volume of inhibitor.", "1.5 /L",
          dimension=units.PRICE_PER_LITRE, applies="with a steel.inhibitor"),
    Input("cost.repair_price", "Repair price", "Per area repaired.", "400 /m2",
          dimension=units.PRICE_PER_AREA),
    Input("cost.repair_share", "Area repaired", "The share of the exposed area, at each repair.", "10 %",
          dimension=FRACTION, range=Range(0, 1), usual=(0.01, 1)),
    Input("cost.repair_interval", "Repair interval", "Between repairs, after the first.", "10 years",
          dimension=TIME, range=Range(1, 1000)),
    Input("cost.study_period", "Study period", "Costs from this year on are left out.", "150 years",
          dimension=TIME, range=Range(1, 1000)),
    Input("cost.inflation", "Inflation", "A year.", "1.8 %", dimension=FRACTION, range=Range(-0.2, 0.3),
          usual=(0.002, 0.15)),
    Input("cost.discount_rate", "Discount rate", "A year, before inflation is taken off.", "2 %",
          dimension=FRACTION, range=Range(-0.2, 0.5), usual=(0.002, 0.2)),

    Input("inspection.age", "Age at inspection", "Years from first exposure to the survey.", "18 years",
          dimension=TIME, range=positive(500), usual=(0.5, 200)),
    Input("inspection.profiles", "Chloride profiles", "A laboratory table, relative to the project file.",
          "cores.csv", "text"),
    Input("inspection.covers", "Cover survey", "A table of measured covers.", "covers.csv", "text"),
    Input("inspection.observed", "Observed",
          '"no cracking" can be seen. "passive" needs an electrochemical survey.', "no cracking", "choice",
          choices=("none", "no cracking", "passive")),
    *(Input(f"inspection.{name}", label, help, example, "text", applies="with an inspection's tables")
      for name, label, help, example in (
          ("skip", "Points left out", 'How many at the surface, or "auto" for all above the peak.', "1"),
          ("exclude", "Excluded", "Cores or cells to leave out, separated by semicolons.", "K3; cell C7"),
          ("where", "Rows to keep", "Conditions on the profiles' rows, separated by semicolons.", "zone=splash"),
          ("sheet", "Sheet of profiles", "In a workbook.", "Chloride"),
          ("core_column", "Column of cores", _IF_UNCLEAR, "Core"),
          ("depth_column", "Column of depths", _IF_UNCLEAR, "Depth"),
          ("chloride_column", "Column of chloride", "Or one for each core, separated by semicolons.", "Total"),
          ("age_column", "Column of ages", _IF_UNCLEAR, "Age"),
          ("depth_unit", "Unit of depth", _IF_UNCLEAR, "mm"),
          ("chloride_unit", "Unit of chloride", _IF_UNCLEAR, "% binder"),
          ("age_unit", "Unit of age", _IF_UNCLEAR, "years"),
          ("decimal", "Decimal mark", '"point" or "comma", if the table leaves it unclear.', "comma"),
          ("below_limit", "Below the limit", 'What <0.01 counts as: "half", "zero", "limit" or "omit".', "half"),
          ("cover_sheet", "Sheet of covers", "In a workbook.", "Cover"),
          ("cover_column", "Column of covers", "Several are pooled if separated by semicolons.", "Cover"),
          ("cover_unit", "Unit of cover", _IF_UNCLEAR, "mm"),
      )),

    Input("analysis.method", "Method", "How the probability is found.", "sobol", "choice", choices=METHODS),
    Input("analysis.samples", "Samples", "Sobol points are rounded up to a power of two.", "65536", "integer",
          range=Range(16, 1e9), applies="with the sobol, monte-carlo and importance methods"),
    Input("analysis.seed", "Seed", "The same seed gives the same result.", "1", "integer",
          range=Range(0, 2**63)),
    Input("analysis.horizon", "Horizon", "How far the curves go. By default twice the design life.",
          "200 years", dimension=TIME, range=Range(1, 1000)),
)

INPUTS = {declared.key: declared for declared in _DECLARED}
# fmt: on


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
