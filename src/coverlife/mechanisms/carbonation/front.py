"""The carbonation front of fib Bulletin 34, x = K √t W, as pure functions in mm and years.

Every constant was read in secondary sources that agree with one another [B]. There is no temperature term.
"""

import numpy as np

from coverlife.inputs.units import DAYS_PER_YEAR, MM2_PER_YEAR
from coverlife.mechanisms.carbonation.units import PPM
from coverlife.numerics import Samples

REFERENCE_HUMIDITY = 0.65
REFERENCE_CURING = 7 / DAYS_PER_YEAR
REFERENCE_CO2 = 400 * PPM
RAIN_STARTS = 0.0767  # years: 28 days


def humidity_factor(humidity: Samples) -> Samples:
    """ke = ((1 − RH^5) / (1 − 0.65^5))^2.5. Saturated air gives zero."""
    fifth_power = np.square(np.square(humidity)) * humidity  # a general power costs ten times as much
    ratio: Samples = np.maximum(1 - fifth_power, 0) / (1 - REFERENCE_HUMIDITY**5)
    return np.square(ratio) * np.sqrt(ratio)


def curing_factor(curing: Samples, exponent: Samples) -> Samples:
    """kc = (curing / 7 days)^bc."""
    return np.power(curing / REFERENCE_CURING, exponent)


def from_rate(rate: Samples, factors: Samples, co2: Samples) -> Samples:
    """K = k √(ke kc CO2 / 400 ppm), from a natural rate. `factors` is ke kc, and `co2` is in kg/m3."""
    return rate * np.sqrt(factors * co2 / REFERENCE_CO2)


def from_resistance(
    resistance: Samples, test_factor: Samples, test_error: Samples, factors: Samples, co2: Samples
) -> Samples:
    """K = √(2 ke kc (kt R + εt) CO2), from the accelerated test. R and εt are in (m2/s)/(kg/m3)."""
    natural = np.maximum(test_factor * resistance + test_error, 0) * MM2_PER_YEAR
    return np.sqrt(2 * factors * natural * co2)


def from_survey(rate: Samples, age: float, w: Samples) -> Samples:
    """K = k / W(age), where k is a measured depth over √age: the front passes through it whatever w is."""
    return rate / weather_factor(age, w)


def weather_exponent(driving_rain: Samples, wetness: Samples, exponent: Samples) -> Samples:
    """w = (driving rain · wetness)^bw / 2: from 0 where no rain falls to 1/2, which stops the front."""
    wetting = np.clip(driving_rain * wetness, 0, 1)
    return np.where(wetting > 0, np.power(wetting, np.maximum(exponent, 0)) / 2, 0.0)


def weather_factor(time: Samples, w: Samples) -> Samples:
    """W = min(1, (0.0767 / t)^w): rain never speeds the front."""
    return np.power(RAIN_STARTS / np.maximum(time, RAIN_STARTS), w)


def depth(coefficient: Samples, w: Samples, time: Samples) -> Samples:
    return coefficient * np.sqrt(time) * weather_factor(time, w)


def time_to_reach(cover: Samples, coefficient: Samples, w: Samples) -> Samples:
    """The inverse of `depth`; infinite where the front stands still short of the cover."""
    with np.errstate(divide="ignore", over="ignore"):
        sheltered = np.square(np.divide(cover, coefficient))
        if not np.any(w):
            return sheltered
        stretch = np.divide(1, np.maximum(1 - 2 * w, 0))
        wetted = RAIN_STARTS * np.power(sheltered / RAIN_STARTS, stretch)
    return np.where(sheltered <= RAIN_STARTS, sheltered, wetted)
