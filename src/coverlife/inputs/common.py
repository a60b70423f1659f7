"""The inputs that every mechanism shares. Their defaults are in presets.toml."""

# fmt: off
from dataclasses import replace

from coverlife.inputs import units
from coverlife.inputs.dates import FIRST_YEAR, LAST_YEAR
from coverlife.inputs.declaration import Input, Presets, Range, declared_in, positive
from coverlife.inputs.reader_options import keys_for
from coverlife.inputs.units import FRACTION, LENGTH, TIME

PRESETS = Presets.read("coverlife.inputs", "presets.toml")
FOR_A_MIX = "for a property of the concrete that is not entered"
UNLESS_GIVEN = "for values that are not entered"
YES_OR_NO, YES_NO_ALIASES = {"true": "Yes", "false": "No"}, {"yes": "true", "no": "false"}
_SIZE = positive(100_000)

NAME = Input("name", "Name", "The name is the title of the report, and names its files.", "Pier 7", "text",
             prominent=True)
DESIGN_LIFE = Input("design_life", "Design life", "The targets must hold for this many years from first exposure.",
                    "100 years", dimension=TIME, range=Range(1, 500), prominent=True, slider=(10, 150))
CORRELATION = Input("correlation", "Correlations",
                    "Enter Spearman's rank correlation, from -1 to 1, for any pair of inputs that vary together.",
                    '[{ inputs = ["concrete.diffusion", "concrete.ageing"], rank = 0.4 }]', "correlation")

_TARGET_FORMS = ('It may be a probability ("10 %"), a reliability index ("beta 1.3") or a class ("RC1" to "RC3"). '
                 'With "none", the probability is calculated but not judged.')
TARGETS = {
    "initiation": Input("target.initiation", "Target for corrosion",
                        f"Enter the maximum probability that corrosion starts within the design life. {_TARGET_FORMS}",
                        "10 %", "target", prominent=True),
    "cracking": Input("target.cracking", "Target for cracking",
                      f"Enter the maximum probability that the cover cracks within the design life. {_TARGET_FORMS}",
                      "beta 1.5", "target", applies="with a cracking model or costs", prominent=True),
}

AGE = Input("inspection.age", "Age at inspection",
            "Enter the years from first exposure to the latest survey, or its calendar year if the year built is "
            "entered. Leave it out to accept new work.", "18 years", dimension=TIME, range=positive(500),
            usual=(0.5, 200))
BUILT = Input("built", "Year built",
              "Enter the calendar year of first exposure. Dates are then shown as calendar years, and may be "
              "entered so.", "1991", "integer", range=Range(FIRST_YEAR, LAST_YEAR), prominent=AGE, shared=True)
TODAY = Input("today", "Year of the decision",
              "Verdicts and costs count from this year, and no repair can be earlier. By default it is the year of "
              "the inspection.", "2026", "integer", range=BUILT.range, prominent=BUILT, shared=True)
COVER_SURVEY = Input("inspection.covers", "Cover survey",
                     "One or more tables of measured covers replace the cover as designed.", "covers.csv", "text",
                     file="always", ageless=True)
OBSERVED = Input("inspection.observed", "Observation at the inspection",
                 "State what the inspection found over the whole area. No cracking can be seen by eye, but passive "
                 "steel needs an electrochemical survey.", "no cracking", "choice",
                 choices={"none": "Not stated", "no cracking": "No cracking", "passive": "Passive steel"},
                 headings=("observed",))
_CALIBRATES = "The model is calibrated to it. A share under 1 % counts only as an upper bound."
DAMAGED_SHARE = Input("inspection.damaged_share", "Damaged share of the area",
                      "Enter the share of the area that has cracked, delaminated, spalled or been patched because "
                      f"of corrosion. {_CALIBRATES}", "4 %", dimension=FRACTION, range=Range(0, 1), prominent=AGE)
CORRODING_SHARE = Input("inspection.corroding_share", "Corroding share of the area",
                        "Enter the share of the area that is damaged, or active in an electrochemical survey: "
                        f"usually where half-cell potentials are below -350 mV against copper sulfate. {_CALIBRATES}",
                        "15 %", dimension=FRACTION, range=Range(0, 1), prominent=AGE)
SHARES_SEEN = (CORRODING_SHARE, DAMAGED_SHARE)
WHERE = keys_for("profiles")["where"]
COVER_OPTIONS = keys_for("covers")
DECIMAL = COVER_OPTIONS["decimal"]

COVER = Input("member.cover", "Cover",
              "Enter the clear distance to the nearest bar, with its scatter. An SD of 5 to 10 mm is usual.",
              "normal(55, 6) mm", dimension=LENGTH, symbol="c", range=positive(2000), usual=(10, 200), random=True,
              scatters=True, measured_by=(COVER_SURVEY,), prominent=True, slider=(20, 130),
              headings=("concrete cover", "cover depth", "depth of cover"))
SHAPE = Input("member.shape", "Member shape",
              "A rectangular column is judged at its corner bar, which is exposed from two sides.", "slab", "choice",
              prominent=True,
              choices={"slab": "Slab or wall", "rectangle": "Rectangular column", "circle": "Circular column"},
              aliases={"wall": "slab", "square": "rectangle", "rectangular": "rectangle", "circular": "circle"},
              headings=("shape",))
THICKNESS = Input("member.thickness", "Member thickness",
                  "Enter the thickness of the slab or wall. Without one, it is taken as too thick for its far face "
                  "to matter.", "200 mm", dimension=LENGTH, symbol="h", range=_SIZE, usual=(40, 10_000), random=True,
                  applies="for a slab or wall", shared=True, headings=("thickness",))
FACES = Input("member.exposed_faces", "Number of exposed faces",
              "Enter 1 if the far face is sealed, or 2 if both faces are exposed.", "1", "integer", range=Range(1, 2),
              applies="for a slab or wall with a thickness or costs")
WIDTH = Input("member.width", "Column width",
              "Enter one side of the rectangular section, which is exposed all round.", "400 mm", dimension=LENGTH,
              symbol="b", range=_SIZE, usual=(80, 20_000), random=True, applies="for a rectangular column",
              headings=("width",))
DEPTH = Input("member.depth", "Column depth", "Enter the other side of the section, or leave it out for a square.",
              "600 mm", dimension=LENGTH, symbol="h", range=_SIZE, usual=(80, 20_000), random=True,
              applies=WIDTH.applies, prominent=True)
DIAMETER = Input("member.diameter", "Column diameter", "Enter the outside diameter of the column.", "600 mm",
                 dimension=LENGTH, symbol="2R", range=_SIZE, usual=(80, 20_000), random=True,
                 applies="for a circular column")

WATER_BINDER = Input("concrete.water_binder", "Water/binder ratio",
                     "The concrete's properties are estimated from this ratio by mass: from fib's tables if a "
                     "binder is chosen, and otherwise by Life-365's formula.", "0.42", symbol="w/b",
                     range=positive(2), usual=(0.2, 0.8), applies=FOR_A_MIX, prominent=True, slider=(0.25, 0.6),
                     headings=("w/c", "wc", "w/cm", "water/cement"))
BINDER = Input("concrete.binder", "Binder (fib)", "Choose the cement type in the tables of fib Bulletin 34.",
               "CEM III/B", "choice", applies=FOR_A_MIX, prominent=WATER_BINDER, headings=("cement", "cement type"),
               choices={"CEM I": "Portland cement", "fly ash": "Portland cement with at least 20 % fly ash",
                        "silica fume": "Portland cement with silica fume", "CEM III/B": "Blast-furnace cement"},
               aliases={"CEM I + fly ash": "fly ash", "CEM I + silica fume": "silica fume"})


def _addition(name: str, label: str, symbol: str, example: str, most: float, binder: str = "") -> Input:
    also = " and in the equivalent w/c of fib's tables" if binder else ""
    other = f" or the one with {binder}" if binder else ""
    return Input(f"concrete.{name}", label,
                 f"Enter its share of the binder by mass. It is used in Life-365's formula{also}.", example,
                 dimension=FRACTION, symbol=symbol, range=Range(0, 1), usual=(0.01, 1),
                 applies=f"{FOR_A_MIX}, and with no fib binder{other}", prominent=WATER_BINDER, slider=(0, most))


FLY_ASH = _addition("fly_ash", "Fly ash", "FA", "20 %", 0.5, "fly ash")
SLAG = _addition("slag", "Slag", "SG", "35 %", 0.7)
SILICA_FUME = _addition("silica_fume", "Silica fume", "SF", "6 %", 0.15, "silica fume")
BINDER_CONTENT = Input("concrete.binder_content", "Binder content",
                       "The mass of binder per volume of concrete converts chloride contents to and from % binder.",
                       "350 kg/m3", dimension=units.DENSITY, range=positive(2000), usual=(150, 900),
                       headings=("cement content",), shared=True)
DENSITY = Input("concrete.density", "Concrete density",
                "The density converts chloride contents to and from % concrete.", "2350 kg/m3",
                dimension=units.DENSITY, range=positive(7000), usual=(1200, 4000), headings=("density",))

STEEL = Input("steel.type", "Type of steel",
              "The type supplies a propagation period, a price and the critical chloride content.", "black", "choice",
              choices=PRESETS.titles("steel.type"), applies=UNLESS_GIVEN, prominent=True,
              aliases={"epoxy": "epoxy-coated", "stainless 316": "stainless"}, headings=("steel",))
BAR_DIAMETER = Input("steel.diameter", "Bar diameter", "Enter the diameter of the bar nearest the surface.", "16 mm",
                     dimension=LENGTH, symbol="d", range=positive(500), usual=(4, 65), random=True,
                     applies="with a cracking model other than a fixed period, or with an overlay", shared=True)

CURRENCY = Input("cost.currency", "Currency", "The currency is printed with every amount. No price is converted.",
                 "USD", "text")
QUANTITY = Input("cost.quantity", "Quantity costed",
                 "Enter the area of a slab or the length of a column. By default the costs are for 1 m² or 1 m.",
                 "1000 m2", dimension=units.QUANTITY, range=positive(1e10), headings=("quantity",))
CONCRETE_PRICE = Input("cost.concrete_price", "Concrete price", "Enter the price per volume of concrete.", "100 /m3",
                       dimension=units.PRICE_PER_VOLUME)
STEEL_PRICE = Input("cost.steel_price", "Steel price", "Enter the price per mass of reinforcement.", "1 /kg",
                    dimension=units.PRICE_PER_MASS)
STEEL_RATIO = Input("cost.steel_ratio", "Reinforcement ratio",
                    "Enter the volume of the reinforcement as a share of the member's volume.", "1.2 %",
                    dimension=FRACTION, range=Range(0, 0.3), usual=(0.001, 0.1))
REPAIR_PRICE = Input("cost.repair_price", "Patching price",
                     "Enter the price per area patched, once the cover has cracked.", "400 /m2",
                     dimension=units.PRICE_PER_AREA)
REPAIR_SHARE = Input("cost.repair_share", "Share of the area patched",
                     "This share of the exposed area is patched each time. With 100 %, whatever cracks is patched.",
                     "10 %", dimension=FRACTION, range=Range(0, 1), usual=(0.01, 1), headings=("area repaired",))
REPAIR_INTERVAL = Input("cost.repair_interval", "Patching interval",
                        "After the first cracking, the patching is repeated at this interval.", "10 years",
                        dimension=TIME, range=Range(1, 1000))
BACKLOG_PERIOD = Input("cost.backlog_period", "Backlog period",
                       "The first patching of what has cracked by today is spread evenly over this many years. "
                       "Without it, all of that patching is paid for at once.", "10 years", dimension=TIME,
                       range=Range(1, 1000))
IMPORTANCE = Input("cost.importance", "Importance factor",
                   "In a programme of works, this member's expected patching costs are multiplied by this factor. "
                   "An ordinary member has 1.", "1.5", range=Range(0, 1000), headings=("importance",))
STUDY_PERIOD = Input("cost.study_period", "Study period",
                     "Costs are added up over this many years, from first exposure for a new structure and from "
                     "today for an existing one.", "150 years", dimension=TIME, range=Range(1, 1000))
INFLATION = Input("cost.inflation", "Inflation rate", "Prices rise at this yearly rate.", "1.8 %", dimension=FRACTION,
                  range=Range(-0.2, 0.3), usual=(0.002, 0.15), headings=("inflation",))
DISCOUNT_RATE = Input("cost.discount_rate", "Discount rate",
                      "Future costs are discounted at this yearly rate. It is the nominal rate, which includes "
                      "inflation.", "2 %", dimension=FRACTION, range=Range(-0.2, 0.5), usual=(0.002, 0.2))
RESIDUAL_VALUE = Input("cost.residual_value", "Residual value",
                       "Choose whether to credit the unused life of the last coating or overlay when the study "
                       "period ends.", "true", "choice", choices=YES_OR_NO, aliases=YES_NO_ALIASES)


def carbon_key(price: Input) -> str:
    """The key of the carbon factor that goes with a price."""
    return price.key.replace("_price", "_carbon")


def carbon_factor(price: Input, example: str, typical: str = "") -> Input:
    """Declares the embodied carbon of what `price` pays for."""
    help = price.help.replace("price", "embodied carbon in kg CO2e", 1) + " Take it from the supplier's declaration."
    return Input(carbon_key(price), price.label.replace("price", "carbon factor"), f"{help} {typical}".strip(), example,
                 headings=(price.name.replace("_price", " CO2e"),), dimension=units.carbon_per(price.dimension),
                 applies=price.applies)


CONCRETE_CARBON = carbon_factor(CONCRETE_PRICE, "300 kg/m3",
                                "Ready-mix C35/45 has about 300 per m³. A kg of Portland cement has 0.84 to 0.91, "
                                "of slag 0.04 to 0.16, of fly ash 0.02 and of aggregate 0.007.")
STEEL_CARBON = carbon_factor(STEEL_PRICE, "0.7 kg/kg",
                             "A kg of black bar has 0.6 (from scrap) to 2.0 (world average), and of stainless 3.8.")
REPAIR_CARBON = carbon_factor(REPAIR_PRICE, "40 kg/m2")
OF_CONSTRUCTION = (CONCRETE_PRICE, STEEL_PRICE, STEEL_RATIO, CONCRETE_CARBON, STEEL_CARBON)

METHOD = Input("analysis.method", "Reliability method",
               "This method calculates the probabilities. Line sampling suits nearly every project.", "lines",
               "choice", prominent=True,
               choices={"lines": "line sampling", "sobol": "scrambled Sobol sampling",
                        "monte-carlo": "Monte Carlo sampling",
                        "grid": "Bentz's grid", "linearised": "Bentz's linearisation", "form": "FORM",
                        "sorm": "SORM (Tvedt)", "importance": "importance sampling"},
               aliases={"linearized": "linearised", "mc": "monte-carlo"}, headings=("method",))
SAMPLES = Input("analysis.samples", "Number of samples",
                "More samples give a smaller sampling error. Except for Monte Carlo sampling, the number is "
                "rounded up to a power of two.", "65536", "integer", range=Range(16, 1e9),
                applies="with the sampling methods", headings=("samples",))
SEED = Input("analysis.seed", "Random seed", "The same seed draws the same samples, and so gives the same result.",
             "1", "integer", range=Range(0, 2**63), headings=("seed",))
HORIZON = Input("analysis.horizon", "Time horizon",
                "The probabilities are calculated up to this age. By default it is twice the design life.",
                "200 years", dimension=TIME, range=Range(1, 1000), headings=("horizon",))

CLIENT = Input("report.client", "Client", "The client's name is printed on the report's first page.", "Harbour board",
               "text")
JOB = Input("report.job", "Job", "The job's number or name is printed on the report's first page.", "2417", "text")
REVISION = Input("report.revision", "Revision",
                 "The report's revision, such as a letter, is printed on its first page.", "B", "text")
PREPARED_BY = Input("report.prepared_by", "Prepared by", "The name is printed beside the space for a signature.",
                    "Your name", "text")
CHECKED_BY = Input("report.checked_by", "Checked by", PREPARED_BY.help, "The checker's name", "text")
REPORT_HEADINGS = (CLIENT, JOB, REVISION, PREPARED_BY, CHECKED_BY)
SECTION_NAMES = ("specification", "inspection", "repairs", "results", "cost", "inputs", "equations", "method",
                 "sensitivity", "worked", "project")
SECTIONS = Input("report.sections", "Report sections",
                 f"Choose the sections that follow the first page, from: {', '.join(SECTION_NAMES)}.",
                 "results; inputs", "text", headings=("sections",))


def as_calendar_year(declared: Input) -> Input:
    """An input as people are asked for it once `built` is known: if it is a date, as a year without a unit."""
    if declared == AGE:
        declared = replace(AGE, label="Year of inspection", help="Enter the year of the latest survey.")
    elif declared.date:
        declared = replace(declared, help='Enter a calendar year, or "now" for the year of the decision.')
    else:
        return declared
    return replace(declared, dimension=units.NUMBER, example=TODAY.example)


def section_names(text: str) -> list[str]:
    return [name.strip().lower() for name in text.replace(",", ";").split(";") if name.strip()]


INPUTS = declared_in(globals())
