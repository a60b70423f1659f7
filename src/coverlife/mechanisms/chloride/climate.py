"""Twelve monthly temperatures from a city's name or from a file."""

import re
import tomllib
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files

from coverlife.advice import advise, remedy
from coverlife.errors import InputError, did_you_mean, quoted, refuse
from coverlife.inputs.declaration import Preset
from coverlife.inputs.files import Files
from coverlife.inputs.reading import Monthly
from coverlife.inputs.resolver import Offer
from coverlife.mechanisms.chloride.inputs import CLIMATE, TEMPERATURE
from coverlife.notices import Notice, caution, grave

SOURCE = "CHELSA v2.1 normals for 1981-2010, gridded, via world-temperature-data by GeoRank.place (CC BY 4.0)"

_BIAS = advise(  # docs/models.md gives the method
    "City temperatures are on average 0.8 °C, and at most 3.7 °C, below those of weather stations, which is "
    "unconservative. Enter the site's own as ",
    TEMPERATURE.as_option,
    ".",
)


@dataclass(frozen=True)
class City:
    name: str
    code: str  # of its country
    country: str
    latitude: float
    longitude: float
    months: tuple[float, ...]  # °C
    namesakes: tuple[str, ...]  # the countries of other well-known cities of this name

    @property
    def label(self) -> str:
        return f"{self.name}, {self.code}"

    @property
    def place(self) -> str:
        north = "N" if self.latitude >= 0 else "S"
        east = "E" if self.longitude >= 0 else "W"
        return f"{self.name}, {self.country} ({abs(self.latitude):.1f}° {north}, {abs(self.longitude):.1f}° {east})"

    @property
    def yearly_mean(self) -> float:
        return sum(self.months) / len(self.months)


@cache
def cities() -> dict[str, City]:
    """The cities whose monthly temperatures are known, by label and in alphabetical order."""
    import world_temperature_data

    gazetteer = tomllib.loads((files(__package__) / "presets/namesakes.toml").read_text(encoding="utf-8"))
    countries, found = gazetteer["countries"], {}
    for record in world_temperature_data.cities():
        name, code = record["city"], record["country_iso2"]
        label, months = f"{name}, {code}", tuple(record["monthly"].values())
        namesakes = tuple(countries[other] for other in gazetteer["namesakes"].get(label, ()))
        found[label] = City(
            name, code, countries.get(code, code), record["lat"], record["lon"], months, namesakes
        )
    return dict(sorted(found.items()))


def _by_name(text: str) -> City | None:
    """The city that a name means, where no country follows it."""
    return _spellings(with_country=False).get(folded(text))


def _by_name_and_country(text: str) -> City | None:
    return _spellings(with_country=True).get(folded(text))


@cache
def _spellings(*, with_country: bool) -> dict[str, City]:
    return {
        folded(name + ending): city
        for city in cities().values()
        for name in (short_name(city.name), city.name)
        for ending in ((city.code, city.country) if with_country else ("",))
    }


def short_name(name: str) -> str:
    return re.sub(r" \(.*\)| City$", "", name)


def folded(name: str) -> str:
    """A name without its case, accents, spaces and punctuation, for matching."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", name.casefold()))


def offer_for(climate: str, files: Files) -> Offer:
    """The monthly temperatures that `exposure.climate` stands for, with the warnings that go with a city."""
    if CLIMATE.names_a_file(climate):
        with files.as_table(climate) as data:
            months = Monthly(_from_file(data, climate), "degC")
        return Offer(months, "derived", f"monthly means of {climate}")
    unqualified = _by_name(climate)
    city = unqualified or _by_name_and_country(climate)
    if city is None:
        raise _unknown(climate)
    mean = f"{city.yearly_mean:.1f} degC ({city.yearly_mean * 1.8 + 32:.1f} degF)"
    if unqualified and city.namesakes:
        place = _shared_name(climate, city, mean)
    else:
        text = f"The climate is that of {city.place}, with a yearly mean of {mean}."
        place = caution(text, CLIMATE, code="climate-from-city", level="basis")
    bias = caution(_BIAS, CLIMATE, code="city-temperatures-run-cold")  # apart, so that cities can share it
    return Offer(Monthly(city.months, "degC"), "derived", f"{city.label}: {SOURCE}", notices=(place, bias))


def _shared_name(climate: str, city: City, mean: str) -> Notice:
    text = advise(
        f"{quoted(climate)} is taken as {city.place}, with a yearly mean of {mean}. Other cities have that name "
        f'({", ".join(city.namesakes)}). Enter "{city.label}" if this one is meant, or else enter ',
        TEMPERATURE.as_option,
        ".",
    )
    return grave(text, CLIMATE, code="city-name-ambiguous")


def _unknown(climate: str) -> InputError:
    if namesake := _by_name(climate.partition(",")[0]):
        hint = f'The only listed city of that name is {namesake.place}, entered as "{namesake.label}".'
    else:
        hint = did_you_mean(climate, {city.name for city in cities().values()}, cutoff=0.8)
    return refuse(
        f"{quoted(climate)} is neither a listed city nor a file name.",
        advise(
            f"{hint} ".lstrip(),
            remedy("cities", "See coverlife presets cities"),
            f", or enter {TEMPERATURE}.",
        ),
    )


def as_presets() -> Iterator[Preset]:
    for label, city in cities().items():
        values = {TEMPERATURE.key: Monthly(city.months, "degC")}
        others = f", not the one in {' or '.join(city.namesakes)}" if city.namesakes else ""
        yield Preset(SOURCE, "", CLIMATE.key, label, city.place + others, values)


@lru_cache(maxsize=8)
def _from_file(data: bytes, name: str) -> tuple[float, ...]:
    from coverlife.measurements.climate import read_monthly_temperatures

    return read_monthly_temperatures(data, name)
