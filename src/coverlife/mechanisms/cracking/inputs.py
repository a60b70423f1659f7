"""Cracking's inputs. Their defaults are in presets.toml."""

# fmt: off
from coverlife.inputs import common, units
from coverlife.inputs.declaration import BELOW_ONE, Input, Presets, Range, declared_in, positive, untitled
from coverlife.inputs.units import FRACTION, LENGTH, NUMBER, STRESS, TIME, Dimension

PRESETS = Presets.read("coverlife.mechanisms.cracking", "presets.toml")
_CORRODING = "with a cracking model other than a fixed period"


def _cylinder(key: str, label: str, symbol: str, example: str, help: str, range: Range,
              usual: tuple[float, float], dimension: Dimension = NUMBER) -> Input:
    return Input(key, label, help, example, dimension=dimension, symbol=symbol, range=range, usual=usual,
                 random=True, applies="with the cylinder as the cracking model")


STRENGTH = _cylinder("concrete.tensile_strength", "Concrete tensile strength", "fct", "normal(3.0, 0.3) MPa",
                     "Enter the tensile strength of the cover concrete.", positive(100), (0.8, 10), STRESS)
MODULUS = _cylinder("concrete.elastic_modulus", "Concrete elastic modulus", "Ec", "normal(30000, 2000) MPa",
                    "Enter the elastic modulus of the cover concrete.", positive(500_000), (8000, 70_000), STRESS)

MODEL = Input("propagation.model", "Cracking model",
              "This model gives the time from the start of corrosion to the first visible crack.", "fixed", "choice",
              prominent=True,
              choices={"none": "none", "fixed": "Fixed period", "cylinder": "Thick-walled cylinder", "alonso": "Alonso",
                       "torres-acosta": "Torres-Acosta"})
PERIOD = Input("propagation.period", "Propagation period",
               "Enter the time from the start of corrosion to cracking, when patching begins.", "6 years",
               dimension=TIME, symbol="tp", range=Range(0, 1000), usual=(0, 100), random=True,
               applies="with a fixed period as the cracking model")
EXPOSURE = Input("propagation.preset", "Published corrosion rate",
                 "Choose a rate by what starts the corrosion and by how wet the concrete is.", "chloride-cyclic",
                 "choice", choices=PRESETS.titles("propagation.preset"),
                 aliases={"chloride-airborne": "chloride-cyclic"}, prominent=common.BAR_DIAMETER,
                 applies=f"{_CORRODING}, for a rate that is not entered")
RATE = Input("propagation.corrosion_rate", "Corrosion rate",
             "Enter the loss of bar radius in a year, or the corrosion current density.",
             "lognormal(1, cov=0.3) uA/cm2", dimension=units.CORROSION_RATE, symbol="v", range=positive(50),
             usual=(2e-4, 1), random=True, applies=_CORRODING)
COMBINE = Input("propagation.combine", "Combination of the two periods",
                "The initiation and propagation periods are added sample by sample (joint), or as if they were "
                "independent (convolution).", "joint", "choice", choices=untitled(["joint", "convolution"]),
                applies="with a cracking model", headings=("combination",))
CORRODING_LENGTH = Input("propagation.corroding_length", "Corroding length",
                         "Enter the length of bar that corrodes at one place.", "100 mm", dimension=LENGTH,
                         symbol="L", range=positive(1e6), usual=(5, 20_000), random=True,
                         applies="with the Torres-Acosta cracking model")
EXPANSION = _cylinder("propagation.rust_expansion", "Rust expansion ratio", "λ", "2.1",
                      "Enter the volume of rust divided by that of the steel from which it formed.",
                      Range(1, 10, open_low=True), (1.5, 7))
POROSITY = _cylinder("propagation.porosity", "Porosity at the bar", "p", "normal(0.14, 0.02)",
                     "Rust can fill this share of the transition zone before it presses on the concrete.", BELOW_ONE,
                     (0, 0.5), FRACTION)
TRANSITION_ZONE = _cylinder("propagation.transition_zone", "Transition zone thickness", "dtz",
                            "lognormal(0.18, 0.05) mm", "Enter the thickness of the porous layer around the bar.",
                            Range(0, 20), (0.005, 2), LENGTH)
POISSON = _cylinder("propagation.poisson_ratio", "Poisson's ratio", "ν", "0.2",
                    "Enter Poisson's ratio of the cover concrete.", Range(0, 0.5), (0.1, 0.3))
NONLINEARITY = _cylinder("propagation.nonlinearity_factor", "Nonlinearity factor", "knonlin", "2.3",
                         "This factor on the expansion at cracking allows for the concrete's plasticity and "
                         "softening.", positive(50), (0.5, 5))
PITTING = _cylinder("propagation.pitting_factor", "Pitting factor", "klocal", "0.7",
                    "This factor on the expansion at cracking allows for localised corrosion.", positive(50),
                    (0.1, 5))
REINFORCEMENT = _cylinder("propagation.reinforcement_factor", "Reinforcement factor", "kμ", "1",
                          "This factor on the expansion at cracking allows for the amount of reinforcement.",
                          positive(50), (0.1, 5))
DAMAGE = _cylinder("propagation.damage", "Damage (loss of stiffness)", "Dm", "0",
                   "Enter the share of its stiffness that the cover concrete has already lost.", BELOW_ONE, (0, 0.8),
                   FRACTION)
CREEP = _cylinder("propagation.creep", "Creep coefficient", "φ", "0.7",
                  "Creep lets the concrete yield to the pressure of rust, and so delays cracking.", Range(0, 20),
                  (0, 5))
RELAXATION = _cylinder("propagation.relaxation", "Relaxation coefficient", "ρ", "0.8",
                       "The creep coefficient is multiplied by this factor, since the pressure grows gradually.",
                       Range(0, 1), (0.3, 1))

INPUTS = declared_in(globals())
