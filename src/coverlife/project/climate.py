"""Twelve monthly temperatures from a city's name or from a file."""

import re
import unicodedata
from functools import cache, lru_cache
from pathlib import PurePath

from coverlife.errors import did_you_mean, quoted, refuse
from coverlife.inputs.files import Files
from coverlife.inputs.reading import Monthly

CITY_SOURCE = (
    "CHELSA v2.1 normals for 1981-2010, gridded, via world-temperature-data by GeoRank.place (CC BY 4.0)"
)
_FILE_SUFFIXES = (".epw", ".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")


def is_file_name(climate: str) -> bool:
    return PurePath(climate).suffix.lower() in _FILE_SUFFIXES


def monthly_temperatures(climate: str, files: Files) -> tuple[Monthly, str]:
    """The temperatures and their source."""
    if is_file_name(climate):
        return Monthly(_from_file(files.read(climate), climate), "degC"), f"monthly means of {climate}"
    label = _spellings().get(_fold(climate))
    if label is None:
        names = {label.rpartition(",")[0] for label in cities()}
        hint = did_you_mean(climate, names, cutoff=0.8)
        raise refuse(
            f"{quoted(climate)} is not among the cities, nor a file name.",
            f"{hint} See coverlife presets cities, or give exposure.temperature.".strip(),
        )
    return Monthly(cities()[label], "degC"), f"{label}: {CITY_SOURCE}"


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
