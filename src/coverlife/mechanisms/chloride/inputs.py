"""Chloride's inputs. Their defaults and presets are in presets/."""

# fmt: off
from coverlife.inputs import units
from coverlife.inputs.common import FOR_A_MIX, UNLESS_GIVEN, carbon_factor
from coverlife.inputs.declaration import (
                       BELOW_ONE,
                       Input,
                       Presets,
                       Range,
                       declared_in,
                       positive,
                       reader_option,
                       untitled,
)
from coverlife.inputs.reader_options import keys_for
from coverlife.inputs.units import CHLORIDE, FRACTION, LENGTH, TIME

PRESETS = Presets.read("coverlife.mechanisms.chloride",
                       *(f"presets/{name}.toml" for name in ("concretes", "exposures", "protection", "defaults")))
_CELSIUS = Range(-60, 100)
_BARRIER = "with a membrane or sealer"

PROFILES = Input("inspection.profiles", "Chloride profiles",
                 "The model is fitted to one or more laboratory tables of chloride content against depth.",
                 "cores.csv", "text", file="always")
PROFILE_OPTIONS = {  # by the reader's name for each
    "skip": reader_option("skip", "Points left out (at the surface)", "1",
                          'Enter how many points to leave out of each core, or "auto" for all above its peak.',
                          PROFILES.key),
    "exclude": reader_option("exclude", "Excluded (cores or cells)", "K3; cell C7",
                             "List the cores or cells to leave out, separated by semicolons.", PROFILES.key),
    **keys_for("profiles"),
    "cracked_column": reader_option("cracked_column", "Column of cracks", "Cracked",
                                    'This column marks the cracked cores, by yes and no or by a crack width. With '
                                    '"none", all cores are pooled.', PROFILES.key),
}
CRACKED_SHARE = Input("inspection.cracked_share", "Share of the area with cracks",
                      "Enter the share of the area that the cracked cores represent. By default it is their share "
                      "of all the cores.", "5 %", dimension=FRACTION, range=Range(0, 1),
                      applies="with inspection.profiles")
DIFFUSION_TESTS = Input("inspection.diffusion_tests", "Diffusion tests",
                        "A table of the diffusion coefficients measured on the site's specimens replaces the "
                        "coefficient as designed.", "tests.csv", "text", file="always", ageless=True)
_TESTS = f"with {DIFFUSION_TESTS}"
TEST_AGE = Input("inspection.diffusion_age", "Age at the diffusion tests",
                 "Enter the age of the specimens, if the table does not give it.", "28 days", dimension=TIME,
                 range=positive(500), usual=(0.015, 2), applies=_TESTS, of_table=DIFFUSION_TESTS.key,
                 headings=("age at the tests",))
TEST_TEMPERATURE = Input("inspection.diffusion_temperature", "Temperature of the diffusion tests",
                         "Enter the temperature of the tests, if the table does not give it.", "20 degC",
                         dimension=units.TEMPERATURE, range=Range(0, 60), usual=(15, 30), applies=_TESTS,
                         of_table=DIFFUSION_TESTS.key, headings=("temperature of the tests",))
TEST_OPTIONS = keys_for("diffusion")

CONCRETE = Input("concrete.preset", "Measured concrete",
                 "A published concrete supplies its diffusion coefficient and ageing exponent.", "duracon-cem-i",
                 "choice", choices=PRESETS.titles("concrete.preset"), applies=FOR_A_MIX, prominent=True)
DIFFUSION = Input("concrete.diffusion", "Diffusion coefficient",
                  "Enter the test result: the migration coefficient (NT Build 492 or EN 12390-18) for fib and "
                  "DuraCon, or ASTM C1556's for Life-365. If it was not tested at 28 days and 20 °C, enter the "
                  "reference age and temperature too. The fib model ages it as an apparent coefficient, and the "
                  "others as an instantaneous one.",
                  "lognormal(4.5e-12, cov=0.3) m2/s", dimension=units.DIFFUSIVITY, symbol="D0", range=positive(1e-8),
                  usual=(1e-14, 1e-10), random=True, scatters=True, measured_by=(PROFILES, DIFFUSION_TESTS),
                  tested=True, prominent=True, slider=(1e-13, 3e-11))
AGEING = Input("concrete.ageing", "Ageing exponent",
               "Enter a value that belongs with the model and the diffusion coefficient. With 0, the coefficient "
               "stays constant.", "beta(0.45, 0.09, 0, 1)", symbol="a", range=BELOW_ONE, usual=(0, 0.8), random=True,
               scatters=True, prominent=True, slider=(0.05, 0.8))
REFERENCE_AGE = Input("concrete.reference_age", "Reference age",
                      "Enter the age of the concrete at which the diffusion coefficient was measured.", "28 days",
                      dimension=TIME, symbol="t0", range=positive(500), usual=(0.015, 100), random=True)
AGEING_STOPS = Input("concrete.ageing_stops", "Age at which ageing stops",
                     "The diffusion coefficient stays constant from this age on.", "25 years", dimension=TIME,
                     symbol="ts", range=positive(200), usual=(0.07, 200), random=True, headings=("ageing stops at",))
REFERENCE_TEMPERATURE = Input("concrete.reference_temperature", "Reference temperature",
                              "Enter the temperature at which the diffusion coefficient was measured.", "20 degC",
                              dimension=units.TEMPERATURE, symbol="Tref", range=_CELSIUS, usual=(5, 40), random=True)
SLOPE = Input("concrete.arrhenius_slope", "Arrhenius slope",
              "The higher it is, the more the temperature matters. With 0, it has no effect.", "4800 K",
              dimension=units.SLOPE, symbol="be", range=Range(0, 30_000), usual=(1000, 12_000), random=True,
              rival="concrete.activation_energy")
ENERGY = Input(SLOPE.rival, "Activation energy",
               "The activation energy of diffusion may be entered in place of the Arrhenius slope.", "35 kJ/mol",
               dimension=units.ENERGY, symbol="E", range=Range(0, 250_000), usual=(8000, 100_000), random=True,
               rival=SLOPE.key)
TRANSFER = Input("concrete.transfer_factor", "Transfer factor",
                 "This factor converts the coefficient from the test method to the structure.", "1", symbol="kt",
                 range=positive(100), usual=(0.1, 5), random=True, applies="with the fib model")
INITIAL = Input("concrete.initial_chloride", "Initial chloride content",
                "Enter the chloride that was cast in with the mix.", "0.1 % binder", dimension=CHLORIDE, symbol="C0",
                usual=(0, 0.2), random=True)

_EXPOSURES = {  # several sources describe the same place, so a list names each
    preset.name: f"{preset.title} – {preset.source.partition(',')[0]}"
    for preset in PRESETS if preset.key == "exposure.preset"
}
EXPOSURE = Input("exposure.preset", "Exposure",
                 "A published exposure supplies the surface chloride content and how it builds up.", "tidal",
                 "choice", prominent=True, choices=_EXPOSURES,
                 aliases={"parking": "parking-garage"}, applies=UNLESS_GIVEN)
SURFACE = Input("exposure.surface_chloride", "Surface chloride content",
                "Enter the maximum content that the concrete's surface reaches.", "lognormal(2.5, 0.75) % binder",
                dimension=CHLORIDE, symbol="Cs", usual=(0.02, 2.5), random=True, scatters=True,
                measured_by=(PROFILES,), prominent=True, slider=(0.02, 2.5))
_FOR_SURFACE = "for a surface chloride content that is not entered"
SEA_DISTANCE = Input("exposure.distance_from_sea", "Distance from the sea",
                     "The distance from the shore, up to 1 km, gives the surface chloride content in sea air "
                     "beyond the splash zone.", "250 m", dimension=units.DISTANCE, symbol="ds",
                     rival="exposure.distance_from_road", applies=_FOR_SURFACE, slider=(0, 1000))
ROAD_DISTANCE = Input(SEA_DISTANCE.rival, "Distance from the road",
                      "The distance from the edge of a salted road gives the surface chloride content.", "1 m",
                      dimension=units.DISTANCE, symbol="dr", rival=SEA_DISTANCE.key, applies=_FOR_SURFACE,
                      slider=(0, 20))
ROAD_HEIGHT = Input("exposure.height_above_road", "Height above the road",
                    "The surface chloride content falls with the height. By default the surface is level with the "
                    "road.", "1 m", dimension=units.DISTANCE, symbol="hr",
                    applies=f"with a distance from the road, {_FOR_SURFACE}", prominent=ROAD_DISTANCE)
BUILD_UP = Input("exposure.build_up", "Build-up time",
                 "The surface chloride content rises linearly to its maximum over this time.", "10 years",
                 dimension=TIME, symbol="tb", range=Range(0, 1000), usual=(0, 200), random=True,
                 rival="exposure.history")
HISTORY = Input(BUILD_UP.rival, "Surface chloride history",
                "Enter pairs of time and surface content, which are joined by straight lines. An entered surface "
                "chloride content scales the peak.",
                '[["0 years", "0 % binder"], ["10 years", "3 % binder"], ["30 years", "1 % binder"]]', "history",
                rival=BUILD_UP.key, headings=("surface history",))
CONVECTION = Input("exposure.convection_depth", "Convection depth",
                   "Wetting and drying carry the surface chloride content to this depth, and diffusion starts "
                   "there.", "beta(8.9, 5.6, 0, 50) mm", dimension=LENGTH, symbol="Δx", range=Range(0, 500),
                   usual=(0, 30), random=True)
TEMPERATURE = Input("exposure.temperature", "Temperature",
                    "Enter the site's yearly mean, or its twelve monthly means from January on.", "12 degC",
                    dimension=units.TEMPERATURE, symbol="T", range=_CELSIUS, usual=(-15, 35), random=True,
                    monthly=True, rival="exposure.climate", prominent=True, slider=(0, 35))
CLIMATE = Input(TEMPERATURE.rival, "Climate",
                "A city, an EPW weather file or a table of twelve months gives the monthly temperatures.", "Oslo",
                "text", rival=TEMPERATURE.key, file="by suffix", prominent=True)
EXPOSURE_AGE = Input("exposure.first_exposure_age", "Age at first exposure",
                     "Enter the age of the concrete when chloride first reaches it. All other times count from "
                     "then.", "28 days", dimension=TIME, symbol="t′", range=positive(200), usual=(0.002, 100),
                     random=True, applies="with the DuraCon and Life-365 models")
EXPOSURE_MONTH = Input("exposure.first_exposure_month", "Month of first exposure",
                       "The monthly temperatures start from this month.", "January", "choice",
                       choices=untitled(units.MONTHS),
                       aliases={word: month for number, month in enumerate(units.MONTHS, 1)
                                for word in (str(number), month[:3])},
                       applies="with the Life-365 model and monthly temperatures")

CRITICAL = Input("steel.critical_chloride", "Critical chloride content",
                 "Enter it with its scatter, or leave it to the type of steel and any inhibitor.",
                 "beta(0.6, 0.15, 0.2, 2) % binder", dimension=CHLORIDE, symbol="Ccrit", usual=(0.012, 1.0),
                 random=True, scatters=True, prominent=True, slider=(0.012, 1.0))
INHIBITOR = Input("steel.inhibitor", "Corrosion inhibitor",
                  "An inhibitor is an admixture that raises the critical chloride content.", "calcium-nitrite",
                  "choice", choices={"none": "none", **PRESETS.titles("steel.inhibitor")},
                  aliases={"amines and esters": "amines-esters"}, prominent=True,
                  applies=f"{UNLESS_GIVEN}, and the threshold of stainless steel is above any inhibitor's")
DOSE = Input("steel.inhibitor_dose", "Inhibitor dose", "Enter the volume of inhibitor per volume of concrete.",
             "15 L/m3", dimension=units.DOSE, range=Range(0, 200), usual=(0, 50),
             applies="for the critical chloride content with calcium nitrite, and for an inhibitor's cost")
DIFFUSION_FACTOR = Input("steel.diffusion_factor", "Inhibitor's effect on diffusion",
                         "The diffusion coefficient is multiplied by this factor.", "0.9", symbol="kD",
                         range=positive(10), usual=(0.3, 2), applies="with a corrosion inhibitor")
BUILD_UP_FACTOR = Input("steel.build_up_factor", "Inhibitor's effect on build-up",
                        "The rate at which surface chloride builds up is multiplied by this factor.", "0.5",
                        symbol="kb", range=positive(10), usual=(0.1, 2),
                        applies="with a corrosion inhibitor and a build-up time")

BARRIER = Input("barrier.type", "Membrane or sealer",
                "A surface protection that is applied at construction slows the build-up of surface chloride.",
                "membrane", "choice", choices={"none": "none", **PRESETS.titles("barrier.type")}, prominent=True,
                headings=("barrier",))
EFFICIENCY = Input("barrier.efficiency", "Membrane or sealer efficiency",
                   "When new, it slows the build-up by this share. The efficiency falls linearly to zero over its "
                   "life.", "90 %", dimension=FRACTION, symbol="η", range=Range(0, 1), usual=(0.05, 1), random=True,
                   applies=_BARRIER, headings=("efficiency when new",))
BARRIER_LIFE = Input("barrier.life", "Membrane or sealer life", "Each application wears out over this time.",
                     "20 years", dimension=TIME, symbol="tm", range=positive(500), usual=(0.5, 100), random=True,
                     applies=_BARRIER)
REAPPLICATIONS = Input("barrier.reapplications", "Membrane or sealer reapplications",
                       "It is applied again this many times, each time that it has worn out.", "2", "integer",
                       range=Range(0, 100), applies=_BARRIER, headings=("reapplications",))

_DATE = 'Enter the years from first exposure, or "now" for today. With the year built, it may be a calendar year.'
COATING_AT = Input("coating.at", "Date of the coating", _DATE, "20 years", dimension=TIME, symbol="tcoat",
                   range=Range(0, 1000), date=True, prominent=True, headings=("coating applied at",))
COATING_LIFE = Input("coating.life", "Coating life",
                     "Enter how long one application lasts. Its scatter describes how the life varies over the "
                     "area.", "normal(15, 3) years", dimension=TIME, symbol="Lcoat", range=Range(0), random=True,
                     prominent=COATING_AT, slider=(2, 40))
COATING_EVERY = Input("coating.every", "Coating renewal interval",
                      "The coating is applied again at this interval. Leave it out for a single application.",
                      "15 years", dimension=TIME, symbol="Δcoat", range=Range(0.5, 1000), prominent=COATING_AT,
                      headings=("coating renewed every",))
EQUIVALENT_COVER = Input("coating.equivalent_cover", "Coating's equivalent cover",
                         "Enter the depth of concrete that would resist chloride as much as the coating does. "
                         "Without one, no chloride passes the coating.", "100 mm", dimension=LENGTH, symbol="seq",
                         usual=(2, 20_000), random=True, prominent=COATING_AT)

OVERLAY_AT = Input("overlay.at", "Date of the overlay", _DATE, "20 years", dimension=TIME, symbol="tov",
                   range=Range(0, 1000), date=True, prominent=True, headings=("overlay laid at",))
REMOVAL = Input("overlay.removal", "Removal depth",
                "This depth of old concrete is taken off, with its chloride, before the overlay is laid.", "30 mm",
                dimension=LENGTH, symbol="drem", range=Range(0, 2000), usual=(2, 250), random=True,
                prominent=OVERLAY_AT, slider=(0, 130), headings=("removal",))
OVERLAY_THICKNESS = Input("overlay.thickness", "Overlay thickness",
                          "Enter the whole depth of new concrete. By default it equals the removal depth.", "40 mm",
                          dimension=LENGTH, symbol="dov", range=Range(0, 2000), usual=(5, 250), random=True,
                          prominent=OVERLAY_AT, slider=(10, 130))
OVERLAY_EVERY = Input("overlay.every", "Overlay renewal interval",
                      "The overlay is renewed at this interval, each time with the same removal depth and "
                      "thickness.", "25 years", dimension=TIME, symbol="Δov", range=Range(1, 1000),
                      prominent=OVERLAY_AT, headings=("overlay renewed every",))
OVERLAY_DIFFUSION = Input("overlay.diffusion", "Overlay's diffusion coefficient",
                          "Enter its value at the same reference age and temperature as the old concrete's.",
                          "lognormal(2e-12, cov=0.25) m2/s", dimension=units.DIFFUSIVITY, symbol="Dov",
                          range=DIFFUSION.range, usual=DIFFUSION.usual, random=True, scatters=True,
                          prominent=OVERLAY_AT, slider=DIFFUSION.slider)
OVERLAY_AGEING = Input("overlay.ageing", "Overlay's ageing exponent",
                       "By default it is the old concrete's, as entered.", "beta(0.4, 0.08, 0, 1)", symbol="aov",
                       range=BELOW_ONE, usual=AGEING.usual, random=True, prominent=OVERLAY_AT, slider=AGEING.slider)
OVERLAY_INITIAL = Input("overlay.initial_chloride", "Overlay's initial chloride content",
                        "Enter the chloride that is cast in with the new concrete.", "0.05 % binder",
                        dimension=CHLORIDE, symbol="Cov", usual=INITIAL.usual, random=True,
                        headings=("overlay's initial chloride",))

BARRIER_PRICE = Input("cost.barrier_price", "Membrane or sealer price",
                      "Enter the price per area, for each application.", "33 /m2", dimension=units.PRICE_PER_AREA,
                      applies=_BARRIER)
INHIBITOR_PRICE = Input("cost.inhibitor_price", "Inhibitor price", "Enter the price per volume of inhibitor.",
                        "1.5 /L", dimension=units.PRICE_PER_LITRE, applies="with a corrosion inhibitor")
COATING_PRICE = Input("cost.coating_price", "Coating price", "Enter the price per area, for each application.",
                      "45 /m2", dimension=units.PRICE_PER_AREA, applies="with a coating")
OVERLAY_PRICE = Input("cost.overlay_price", "Overlay price",
                      "Enter the price per area for each overlay, with the removal of old concrete.", "180 /m2",
                      dimension=units.PRICE_PER_AREA, applies="with an overlay")
BARRIER_CARBON = carbon_factor(BARRIER_PRICE, "5 kg/m2")
INHIBITOR_CARBON = carbon_factor(INHIBITOR_PRICE, "1 kg/L")
COATING_CARBON = carbon_factor(COATING_PRICE, "3 kg/m2")
OVERLAY_CARBON = carbon_factor(OVERLAY_PRICE, "20 kg/m2")

INPUTS = declared_in(globals())
