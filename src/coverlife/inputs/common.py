"""The inputs that every mechanism shares. Their defaults are in presets.toml."""

# fmt: off
from dataclasses import replace

from coverlife.inputs import units
from coverlife.inputs.dates import FIRST_YEAR, LAST_YEAR
from coverlife.inputs.declaration import Input, Presets, Range, declared_in, positive, untitled
from coverlife.inputs.reader_options import keys_for
from coverlife.inputs.units import FRACTION, LENGTH, TIME

PRESETS = Presets.read("coverlife.inputs", "presets.toml")
FOR_A_MIX = "for a property of the concrete that you do not give yourself"
UNLESS_GIVEN = "for values that you do not give yourself"
YES_OR_NO, YES_NO_ALIASES = {"true": "Yes", "false": "No"}, {"yes": "true", "no": "false"}
_SIZE = positive(100_000)

NAME = Input("name", "Name", "The project's title.", "Pier 7", "text", prominent=True)
DESIGN_LIFE = Input("design_life", "Design life", "Years from first exposure for which the target must hold.",
                    "100 years", dimension=TIME, range=Range(1, 500), prominent=True, slider=(10, 150))
CORRELATION = Input("correlation", "Correlations", "Spearman rank correlations between pairs of random inputs.",
                    '[{ inputs = ["concrete.diffusion", "concrete.ageing"], rank = 0.4 }]', "correlation")

TARGETS = {
    "initiation": Input("target.initiation", "Target for corrosion",
                        'The accepted probability that corrosion starts: "10 %", "beta 1.3" or "RC1" to "RC3". '
                        'With "none" it is calculated and not judged.',
                        "10 %", "target", prominent=True),
    "cracking": Input("target.cracking", "Target for cracking",
                      'The accepted probability that the cover cracks. With "none" it is calculated and not judged.',
                      "beta 1.5", "target", applies="with a propagation.model or costs", prominent=True),
}

AGE = Input("inspection.age", "Age at inspection",
            "Years from first exposure to the latest survey, or with built, its calendar year. "
            "Leave it out to accept new work.", "18 years",
            dimension=TIME, range=positive(500), usual=(0.5, 200))
BUILT = Input("built", "Year built",
              "The calendar year of first exposure. With it, dates are shown as calendar years, and may be written so.",
              "1991", "integer", range=Range(FIRST_YEAR, LAST_YEAR), prominent=AGE, shared=True)
TODAY = Input("today", "Year of the decision",
              "Verdicts and costs count from it, and no repair can be earlier. By default the inspection's year.",
              "2026", "integer", range=BUILT.range, prominent=BUILT, shared=True)
COVER_SURVEY = Input("inspection.covers", "Cover survey", "A table of measured covers, or a list of them.",
                     "covers.csv", "text", file="always", ageless=True)
OBSERVED = Input("inspection.observed", "Observed",
                 '"no cracking" can be seen. "passive" needs an electrochemical survey.', "no cracking", "choice",
                 choices=untitled(["none", "no cracking", "passive"]))
_UNDER_ONE = "The model is scaled to give it. A share under 1 % is only an upper bound."
DAMAGED_SHARE = Input("inspection.damaged_share", "Damaged share",
                      "The share of the area that has cracked, delaminated, spalled or been patched because of "
                      f"corrosion. {_UNDER_ONE}", "4 %", dimension=FRACTION, range=Range(0, 1), prominent=AGE)
CORRODING_SHARE = Input("inspection.corroding_share", "Corroding share",
                        "The share of the area that an electrochemical survey shows to be active, with the damaged "
                        "area: usually where half-cell potentials are below -350 mV against copper sulfate. "
                        f"{_UNDER_ONE}", "15 %", dimension=FRACTION, range=Range(0, 1), prominent=AGE)
SHARES_SEEN = (CORRODING_SHARE, DAMAGED_SHARE)
WHERE = keys_for("profiles")["where"]
COVER_OPTIONS = keys_for("covers")
DECIMAL = COVER_OPTIONS["decimal"]

COVER = Input("member.cover", "Cover", "Clear distance from the surface to the bar.", "normal(55, 6) mm",
              dimension=LENGTH, symbol="c", range=positive(2000), usual=(10, 200), random=True, scatters=True,
              measured_by=(COVER_SURVEY,), prominent=True, slider=(20, 130),
              headings=("concrete cover", "cover depth", "depth of cover"))
SHAPE = Input("member.shape", "Shape", "A slab or wall, the corner bar of a rectangle, or a circular column.",
              "slab", "choice", prominent=True,
              choices={"slab": "Slab or wall", "rectangle": "Rectangular column", "circle": "Circular column"},
              aliases={"wall": "slab", "square": "rectangle", "rectangular": "rectangle", "circular": "circle"})
THICKNESS = Input("member.thickness", "Thickness", "Leave it out for a thick member.", "200 mm", dimension=LENGTH,
                  symbol="h", range=_SIZE, usual=(40, 10_000), random=True, applies='with member.shape = "slab"',
                  shared=True)
FACES = Input("member.exposed_faces", "Exposed faces", "With 1, the far face is sealed.", "1", "integer",
              range=Range(1, 2), applies="for a slab with a member.thickness")
WIDTH = Input("member.width", "Width", "One side of the rectangle, which is exposed all round.", "400 mm",
              dimension=LENGTH, symbol="b", range=_SIZE, usual=(80, 20_000), random=True,
              applies='with member.shape = "rectangle"')
DEPTH = Input("member.depth", "Depth", "The other side. Leave it out for a square.", "600 mm", dimension=LENGTH,
              symbol="h", range=_SIZE, usual=(80, 20_000), random=True, applies=WIDTH.applies, prominent=True)
DIAMETER = Input("member.diameter", "Column diameter", "The outside diameter.", "600 mm", dimension=LENGTH,
                 symbol="2R", range=_SIZE, usual=(80, 20_000), random=True, applies='with member.shape = "circle"')

WATER_BINDER = Input("concrete.water_binder", "Water/binder ratio",
                     "Describes the concrete: by fib's tables with a binder, else by Life-365's formula.", "0.42",
                     symbol="w/b", range=positive(2), usual=(0.2, 0.8), applies=FOR_A_MIX, prominent=True,
                     slider=(0.25, 0.6), headings=("w/c", "wc", "w/cm", "water/cement"))
BINDER = Input("concrete.binder", "Binder (fib)", "The cement type in fib Bulletin 34's tables.", "CEM III/B",
               "choice", applies=FOR_A_MIX, prominent=WATER_BINDER, headings=("cement", "cement type"),
               choices={"CEM I": "Portland cement", "fly ash": "Portland cement with at least 20 % fly ash",
                        "silica fume": "Portland cement with silica fume", "CEM III/B": "Blast-furnace cement"},
               aliases={"CEM I + fly ash": "fly ash", "CEM I + silica fume": "silica fume"})


def _addition(name: str, label: str, symbol: str, example: str, most: float, binder: str = "") -> Input:
    also = " or the equivalent w/c of fib's tables" if binder else ""
    other = f' or with "{binder}"' if binder else ""
    return Input(f"concrete.{name}", label, f"Share of the binder, for Life-365's formula{also}.", example,
                 dimension=FRACTION, symbol=symbol, range=Range(0, 1), usual=(0.01, 1),
                 applies=f"{FOR_A_MIX}, and with no concrete.binder{other}", prominent=WATER_BINDER, slider=(0, most))


FLY_ASH = _addition("fly_ash", "Fly ash", "FA", "20 %", 0.5, "fly ash")
SLAG = _addition("slag", "Slag", "SG", "35 %", 0.7)
SILICA_FUME = _addition("silica_fume", "Silica fume", "SF", "6 %", 0.15, "silica fume")
BINDER_CONTENT = Input("concrete.binder_content", "Binder content", "Converts % binder to the other chloride units.",
                       "350 kg/m3", dimension=units.DENSITY, range=positive(2000), usual=(150, 900),
                       headings=("cement content",), shared=True)
DENSITY = Input("concrete.density", "Density", "Converts % concrete to the other chloride units.", "2350 kg/m3",
                dimension=units.DENSITY, range=positive(7000), usual=(1200, 4000))

STEEL = Input("steel.type", "Steel", "Supplies a propagation period, a price and, for chlorides, the critical content.",
              "black", "choice", choices=PRESETS.titles("steel.type"), applies=UNLESS_GIVEN, prominent=True,
              aliases={"epoxy": "epoxy-coated", "stainless 316": "stainless"})
BAR_DIAMETER = Input("steel.diameter", "Bar diameter", "Of the outermost bar.", "16 mm", dimension=LENGTH,
                     symbol="d", range=positive(500), usual=(4, 65), random=True,
                     applies="with a propagation model other than fixed, or an overlay", shared=True)

CURRENCY = Input("cost.currency", "Currency", "A label. Nothing is converted.", "USD", "text")
QUANTITY = Input("cost.quantity", "Quantity", "The area of a slab, or the length of a column. By default 1 m2 or 1 m.",
                 "1000 m2", dimension=units.QUANTITY, range=positive(1e10))
CONCRETE_PRICE = Input("cost.concrete_price", "Concrete price", "Per volume.", "100 /m3",
                       dimension=units.PRICE_PER_VOLUME)
STEEL_PRICE = Input("cost.steel_price", "Steel price", "Per mass.", "1 /kg", dimension=units.PRICE_PER_MASS)
STEEL_RATIO = Input("cost.steel_ratio", "Steel ratio", "By volume.", "1.2 %", dimension=FRACTION, range=Range(0, 0.3),
                    usual=(0.001, 0.1))
REPAIR_PRICE = Input("cost.repair_price", "Repair price", "Per area repaired.", "400 /m2",
                     dimension=units.PRICE_PER_AREA)
REPAIR_SHARE = Input("cost.repair_share", "Area repaired", "The share of the exposed area, at each repair.", "10 %",
                     dimension=FRACTION, range=Range(0, 1), usual=(0.01, 1))
REPAIR_INTERVAL = Input("cost.repair_interval", "Repair interval", "Between repairs, after the first.", "10 years",
                        dimension=TIME, range=Range(1, 1000))
BACKLOG_PERIOD = Input("cost.backlog_period", "Backlog period",
                       "Spreads the first patching of what has cracked by today evenly over this many years. "
                       "Without it, all of that patching falls at once.",
                       "10 years", dimension=TIME, range=Range(1, 1000))
IMPORTANCE = Input("cost.importance", "Importance",
                   "In a programme of works, the weight on this member's expected patching. An ordinary member has 1.",
                   "1.5", range=Range(0, 1000))
STUDY_PERIOD = Input("cost.study_period", "Study period", "The years costed, from first exposure or from today.",
                     "150 years",
                     dimension=TIME, range=Range(1, 1000))
INFLATION = Input("cost.inflation", "Inflation", "A year.", "1.8 %", dimension=FRACTION, range=Range(-0.2, 0.3),
                  usual=(0.002, 0.15))
DISCOUNT_RATE = Input("cost.discount_rate", "Discount rate", "A year, before inflation is taken off.", "2 %",
                      dimension=FRACTION, range=Range(-0.2, 0.5), usual=(0.002, 0.2))
RESIDUAL_VALUE = Input("cost.residual_value", "Residual value",
                       "Credits the unused part of the last coating's or overlay's interval, when the study ends.",
                       "true", "choice", choices=YES_OR_NO, aliases=YES_NO_ALIASES)


def carbon_key(price: Input) -> str:
    """The key of the carbon factor that goes with a price."""
    return price.key.replace("_price", "_carbon")


def carbon_factor(price: Input, example: str, typical: str = "") -> Input:
    """Declares the embodied carbon of what `price` pays for."""
    return Input(carbon_key(price), price.label.replace("price", "CO2e"),
                 f"Embodied carbon in kg CO2e, from the supplier's declaration. {price.help} {typical}".strip(),
                 example, dimension=units.carbon_per(price.dimension), applies=price.applies)


CONCRETE_CARBON = carbon_factor(CONCRETE_PRICE, "300 kg/m3",
                                "Ready-mix C35/45 has about 300 /m3. A kg of Portland cement has 0.84 to 0.91, "
                                "of slag 0.04 to 0.16, of fly ash 0.02 and of aggregate 0.007.")
STEEL_CARBON = carbon_factor(STEEL_PRICE, "0.7 kg/kg",
                             "A kg of black bar has 0.6 (from scrap) to 2.0 (world average), and of stainless 3.8.")
REPAIR_CARBON = carbon_factor(REPAIR_PRICE, "40 kg/m2")
OF_CONSTRUCTION = (CONCRETE_PRICE, STEEL_PRICE, STEEL_RATIO, CONCRETE_CARBON, STEEL_CARBON)

METHOD = Input("analysis.method", "Method", "How the probability is found.", "lines", "choice", prominent=True,
               choices={"lines": "line sampling", "sobol": "scrambled Sobol sampling",
                        "monte-carlo": "Monte Carlo sampling",
                        "grid": "Bentz's grid", "linearised": "Bentz's linearisation", "form": "FORM",
                        "sorm": "SORM (Tvedt)", "importance": "importance sampling"},
               aliases={"linearized": "linearised", "mc": "monte-carlo"})
SAMPLES = Input("analysis.samples", "Samples",
                "More give a smaller error. Rounded up to a power of two, except for Monte Carlo.", "65536", "integer",
                range=Range(16, 1e9), applies="with the lines, sobol, monte-carlo and importance methods")
SEED = Input("analysis.seed", "Seed", "The same seed gives the same result.", "1", "integer", range=Range(0, 2**63))
HORIZON = Input("analysis.horizon", "Horizon", "How far the curves go. By default twice the design life.",
                "200 years", dimension=TIME, range=Range(1, 1000))

CLIENT = Input("report.client", "Client", "Whom the report is for.", "Harbour board", "text")
JOB = Input("report.job", "Job", "Its number or name.", "2417", "text")
REVISION = Input("report.revision", "Revision", "Of the report.", "B", "text")
PREPARED_BY = Input("report.prepared_by", "Prepared by", "Printed beside the room to sign.", "Your name", "text")
CHECKED_BY = Input("report.checked_by", "Checked by", PREPARED_BY.help, "The checker's name", "text")
REPORT_HEADINGS = (CLIENT, JOB, REVISION, PREPARED_BY, CHECKED_BY)
SECTION_NAMES = ("specification", "inspection", "repairs", "results", "cost", "inputs", "equations", "method",
                 "sensitivity", "worked", "project")
SECTIONS = Input("report.sections", "Sections",
                 f"Those to print after the first page and the warnings, of: {', '.join(SECTION_NAMES)}.",
                 "results; inputs", "text")


def as_calendar_year(declared: Input) -> Input:
    """An input as people are asked for it once `built` is known: if it is a date, as a year without a unit."""
    if declared == AGE:
        declared = replace(AGE, label="Year of inspection", help="That of the latest survey.")
    elif declared.date:
        declared = replace(declared, label=declared.label.removesuffix(" at") + " in", help='A year, or "now".')
    else:
        return declared
    return replace(declared, dimension=units.NUMBER, example=TODAY.example)


def section_names(text: str) -> list[str]:
    return [name.strip().lower() for name in text.replace(",", ";").split(";") if name.strip()]


INPUTS = declared_in(globals())
