"""Reads a table that may hold either profiles or covers."""

from coverlife.errors import located
from coverlife.laboratory.covers import covers_in
from coverlife.laboratory.profiles import profiles_in
from coverlife.laboratory.records import CoverSurvey, ProfileSet, ReadOptions
from coverlife.laboratory.sheets import laboratory_tables, nothing_found
from coverlife.tables.read import Source


def read_measurements(source: Source, options: ReadOptions) -> ProfileSet | CoverSurvey:
    """The profiles if there are any and no option speaks of covers; otherwise the covers."""
    tables = laboratory_tables(source, options)
    with located(file=tables[0].file):
        wants_covers = bool(options.cover_column or options.cover_unit)
        profiles = None if wants_covers else profiles_in(tables, options)
        found = profiles or covers_in(tables, options, expected=wants_covers)
        if found is None:
            raise nothing_found(tables, "Neither chloride profiles nor covers were found.")
        return found
