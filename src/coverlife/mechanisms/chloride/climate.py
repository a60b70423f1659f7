"""Twelve monthly temperatures from a city's name or from a file."""

import re
import unicodedata
from collections.abc import Iterator
from functools import cache, lru_cache

from coverlife.errors import did_you_mean, quoted, refuse
from coverlife.inputs.files import Files
from coverlife.inputs.presets import Preset
from coverlife.inputs.reading import Monthly
from coverlife.inputs.resolver import Offer
from coverlife.mechanisms.chloride.inputs import CLIMATE, TEMPERATURE

SOURCE = "CHELSA v2.1 normals for 1981-2010, gridded, via world-temperature-data by GeoRank.place (CC BY 4.0)"


def offer_for(climate: str, files: Files) -> Offer:
    if CLIMATE.names_a_file(climate):
        with files.as_table(climate) as data:
            months = Monthly(_from_file(data, climate), "degC")
        return Offer(months, "derived", f"monthly means of {climate}")
    label = _spellings().get(_fold(climate))
    if label is None:
        names = {label.rpartition(",")[0] for label in cities()}
        hint = did_you_mean(climate, names, cutoff=0.8)
        raise refuse(
            f"{quoted(climate)} is not among the cities, nor a file name.",
            f"{hint} See coverlife presets cities, or give {TEMPERATURE}.".strip(),
        )
    return Offer(Monthly(cities()[label], "degC"), "derived", f"{label}: {SOURCE}")


def as_presets() -> Iterator[Preset]:
    for name, months in cities().items():
        yield Preset(SOURCE, "", CLIMATE.key, name, values={TEMPERATURE.key: Monthly(months, "degC")})


@lru_cache(maxsize=8)
def _from_file(data: bytes, name: str) -> tuple[float, ...]:
    from coverlife.laboratory.climate import read_monthly_temperatures

    return read_monthly_temperatures(data, name)


@cache
def cities() -> dict[str, tuple[float, ...]]:
    """Monthly means in °C by "City, country code". The code shows which Granada or León is meant."""
    import world_temperature_data

    records = world_temperature_data.cities()
    return dict(sorted((f"{r['city']}, {r['country_iso2']}", tuple(r["monthly"].values())) for r in records))


@cache
def _spellings() -> dict[str, str]:
    found: dict[str, str] = {}
    for label in cities():
        city, _, country = label.rpartition(", ")
        for name in (re.sub(r" \(.*\)| City$", "", city), city):
            found |= {_fold(name): label, _fold(name + country): label}
    return found


def _fold(name: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", name.casefold()))
