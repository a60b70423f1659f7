"""Reads a table that may hold either profiles or covers."""

from coverlife.advice import advise, option
from coverlife.errors import located
from coverlife.laboratory.covers import covers_in
from coverlife.laboratory.profiles import profiles_in
from coverlife.laboratory.records import CoverSurvey, ProfileSet, ReadOptions
from coverlife.laboratory.sheets import NAME_PROFILES, laboratory_tables, nothing_found
from coverlife.tables.read import Source


def read_measurements(source: Source, options: ReadOptions) -> ProfileSet | CoverSurvey:
    """The profiles if there are any and no option speaks of covers; otherwise the covers."""
    tables = laboratory_tables(source, options)
    with located(file=tables[0].file):
        wants_covers = bool(
            options.cover_column or options.cover_unit or options.cover_counts or options.cover_rows
        )
        profiles = None if wants_covers else profiles_in(tables, options)
        found = profiles or covers_in(tables, options, expected=wants_covers)
        if found is None:
            fix = advise(
                NAME_PROFILES, ' For covers, write "Cover [mm]" or give ', option("cover_column"), "."
            )
            raise nothing_found(tables, "Neither chloride profiles nor covers were found.", fix)
        return found
