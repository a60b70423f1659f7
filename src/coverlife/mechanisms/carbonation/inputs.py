"""Carbonation's inputs. Their defaults and fib's table are in presets.toml."""

# fmt: off
from coverlife.inputs.declaration import Input, Presets, Range, declared_in, positive
from coverlife.inputs.reader_options import keys_for
from coverlife.inputs.units import DAYS_PER_YEAR, FRACTION, TIME
from coverlife.mechanisms.carbonation import units

PRESETS = Presets.read("coverlife.mechanisms.carbonation", "presets.toml")
_DAY = 1 / DAYS_PER_YEAR
_TWO_UNITS = "Check the unit, since 1e-11 (m2/s)/(kg/m3) is 316 (mm2/year)/(kg/m3)."

SURVEY = Input("inspection.carbonation", "Carbonation survey",
               "The model is fitted to a table of carbonation depths, measured with phenolphthalein. It may hold "
               "the covers too.", "depths.csv", "text", file="always")
SURVEY_OPTIONS = keys_for("carbonation")

_UNSURVEYED = "without a carbonation survey"
_ACCELERATED = f"with an inverse resistance or a mix, and {_UNSURVEYED}"

RATE = Input("carbonation.rate", "Carbonation rate",
             "Enter the depth over the square root of time in a natural test: sheltered, at 65 % humidity and 400 "
             "ppm of CO₂. With a survey, it is the structure's own rate.", "lognormal(3, cov=0.2) mm/year^0.5",
             dimension=units.RATE, symbol="k", tested=True, range=positive(100), usual=(0.3, 15), random=True,
             scatters=True, rival="carbonation.inverse_resistance", applies="in place of an inverse resistance",
             prominent=True, slider=(0.5, 10), measured_by=(SURVEY,))
SPECIMEN_CURING = Input("carbonation.specimen_curing", "Curing of the specimens",
                        "Enter how long the specimens that gave the rate were kept moist. Mistaking 28 days for 7 "
                        "would overstate the life 2.2 times.", "28 days", dimension=TIME, symbol="tspec",
                        range=positive(0.5), usual=(_DAY, 91 * _DAY),
                        applies=f"with a carbonation rate, and {_UNSURVEYED}", prominent=RATE, tested=True,
                        measured_by=(SURVEY,))
RESISTANCE = Input(RATE.rival, "Inverse carbonation resistance",
                   "Enter the result of fib's accelerated test, in place of a natural carbonation rate.",
                   "lognormal(9.8e-11, 4.1e-11) (m2/s)/(kg/m3)", dimension=units.RESISTANCE, symbol="R",
                   range=Range(1e-15, 1e-7), usual=(2e-12, 1.5e-9), random=True, scatters=True, rival=RATE.key,
                   applies=f"in place of a rate, and {_UNSURVEYED}", pitfall=_TWO_UNITS, prominent=True,
                   slider=(1e-11, 8e-10), measured_by=(SURVEY,))
HUMIDITY = Input("carbonation.humidity", "Relative humidity", "Enter the yearly mean in the air at the surface.",
                 "beta(70, 10, 40, 100) %", dimension=FRACTION, symbol="RH", range=Range(0, 1), usual=(0.2, 1),
                 random=True, applies=_UNSURVEYED, prominent=True, slider=(0.45, 0.95), measured_by=(SURVEY,))
CURING = Input("carbonation.curing", "Curing period", "Enter how long the surface is kept moist on site.", "3 days",
               dimension=TIME, symbol="tcure", range=positive(0.5), usual=(_DAY, 28 * _DAY), random=True,
               applies=_UNSURVEYED, prominent=True, slider=(_DAY, 14 * _DAY), measured_by=(SURVEY,))
CO2 = Input("carbonation.co2", "Carbon dioxide concentration",
            "Enter the mean in the air over the whole life. Tunnels, car parks and busy rooms hold more than the "
            "default.", "500 ppm", dimension=units.CONCENTRATION, symbol="CCO2",
            range=Range(50 * units.PPM, 1e5 * units.PPM), usual=(300 * units.PPM, 3000 * units.PPM), random=True,
            applies=_UNSURVEYED, prominent=True, slider=(400 * units.PPM, 1500 * units.PPM),
            headings=("CO2", "carbon dioxide"), measured_by=(SURVEY,))
DRIVING_RAIN = Input("carbonation.driving_rain", "Probability of driving rain",
                     "Enter the share of rain that reaches this face: 0 if it is sheltered, and 100 % if it is "
                     "horizontal.", "10 %", dimension=FRACTION, symbol="prain", range=Range(0, 1), usual=(0.01, 1),
                     random=True, prominent=True, slider=(0, 1))
WETNESS = Input("carbonation.wetness", "Time of wetness", "Enter the share of days with 2.5 mm of rain or more.",
                "25 %", dimension=FRACTION, symbol="pwet", range=Range(0, 1), usual=(0.01, 0.6), random=True,
                applies="where driving rain reaches the face", prominent=DRIVING_RAIN, slider=(0, 0.6))
TEST_FACTOR = Input("carbonation.test_factor", "Accelerated test factor",
                    "This factor converts the accelerated test's result to natural carbonation.",
                    "normal(1.25, 0.35)", symbol="kt", range=positive(100), usual=(0.5, 3), random=True,
                    applies=_ACCELERATED, measured_by=(SURVEY,))
TEST_ERROR = Input("carbonation.test_error", "Accelerated test error",
                   "This term is added to the inverse resistance, after the test factor.",
                   "normal(315.5, 48) (mm2/year)/(kg/m3)", dimension=units.RESISTANCE, symbol="εt",
                   range=Range(0, 1e-7), usual=(1e-12, 1e-10), random=True, applies=_ACCELERATED, pitfall=_TWO_UNITS,
                   measured_by=(SURVEY,))
CURING_EXPONENT = Input("carbonation.curing_exponent", "Curing exponent",
                        "The exponent is negative, since longer curing slows carbonation.", "normal(-0.567, 0.024)",
                        symbol="bc", range=Range(-3, 0), usual=(-1, -0.2), random=True,
                        applies=f"with a curing period other than the specimens', and {_UNSURVEYED}",
                        measured_by=(SURVEY,))
RAIN_EXPONENT = Input("carbonation.rain_exponent", "Rain exponent",
                      "The lower this exponent is, the more rain slows carbonation.", "normal(0.446, 0.163)",
                      symbol="bw", range=positive(10), usual=(0.2, 1), random=True,
                      applies="with driving rain and a time of wetness above zero")

INPUTS = declared_in(globals())
