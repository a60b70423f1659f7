"""Words in and around a heading that change what its chloride means."""

import re

from coverlife.advice import advise, joined, option
from coverlife.errors import InputError, quoted, refuse
from coverlife.inputs.reader_options import ReadOptions
from coverlife.measurements.headings import find, says, without
from coverlife.notices import caution, grave
from coverlife.tables.grid import cell_text
from coverlife.tables.numbers import looks_numeric, plain_characters
from coverlife.tables.reading import SheetReading
from coverlife.tables.table import Column, Table
from coverlife.tables.words import words

_CELLS_SEARCHED = 40  # of a row
_CL, _NA, _K, _CA, _MG = 35.45, 22.990, 39.098, 40.078, 24.305  # g/mol
SHARE_OF_CHLORIDE = {
    "Cl": 1.0,
    "NaCl": _CL / (_NA + _CL),
    "CaCl2": 2 * _CL / (_CA + 2 * _CL),
    "KCl": _CL / (_K + _CL),
    "MgCl2": 2 * _CL / (_MG + 2 * _CL),
}
_SPELLINGS = {
    "NaCl": r"na ?cl|(?:sodium|natrium) ?[ck]h?lorid\w*|chlorure de sodium|clor\w+ d[ei] sodio|kochsalz",
    "CaCl2": r"ca ?cl ?2?|[ck]al[cz]ium ?[ck]h?lorid\w*|chlorure de calcium|clor\w+ d[ei] calcio",
    "KCl": r"kcl|(?:potassium|kalium) ?[ck]h?lorid\w*",
    "MgCl2": r"mg ?cl ?2|magnesium ?[ck]h?lorid\w*",
}
_SALT = re.compile("|".join(rf"(?<![a-z])(?P<{name}>{spelt})(?![a-z])" for name, spelt in _SPELLINGS.items()))
_EXPRESSED_AS = re.compile(
    r"(?:(?<!such )\b(?:as|als|como|come|som|jako)|exprime\w* en|(?<![\d ]) ?%)[ :(\[]*$"
)
_EQUIVALENT = re.compile(r"[ -]*(?:eq|aquiv)")
_OF_THE_EXPOSURE = re.compile(
    r"\d ?(?:[a-z]{1,4}[-. ]*)?%|\d ?(?:g ?/ ?l|m\b|mol)|solution|immers|pond|expos|brine|spray|bath|icing|losung"
)
_AS_SOMETHING = re.compile(
    r"\b(?:as|als) (?!cl\b|chlorid|received|measured|tested|found|a\b|%|per|mass|weight|wt)\w+|\bsalts?\b"
)


def share_of_chloride(
    sheet: SheetReading, column: Column, is_a_heading: bool, is_chosen: bool, options: ReadOptions
) -> float:
    """What the column's numbers must be multiplied by to give chloride.

    `is_a_heading` is false where the column is headed by a core's name, and `is_chosen` true where the user named it.
    """
    if options.chloride_as is not None:
        salt = _chosen(options.chloride_as)
    else:
        salt = _in_heading(sheet.table, column, not is_a_heading) or _around(sheet.table, column) or "Cl"
    share = SHARE_OF_CHLORIDE[salt]
    if salt != "Cl":
        text = f"The contents are given as {salt}, so they are multiplied by {share:.4f} to give chloride."
        sheet.notices.append(caution(text, code="salt-converted", level="basis"))
    if part := find(f"{column.heading} {column.group}", "part of the chloride"):
        text = (
            f"The table gives {re.sub(' c.*', '', part[0])} chloride, which is less than the total. "
            "That is unconservative against a critical content of total chloride. Ask for acid-soluble contents."
        )
        sheet.notices.append(grave(text, code="not-total-chloride"))
    elif salt == "Cl" and is_a_heading and not (is_chosen or options.chloride_as):
        _check_other_words(sheet, column)
    return share


def salt_named(heading: str) -> str | None:
    salt = _SALT.search(_folded(heading))
    return salt.lastgroup if salt else None


def _folded(text: str) -> str:
    return plain_characters(text[:500]).casefold().replace("_", " ").replace("é", "e").replace("ö", "o")


def _chosen(text: str) -> str:
    for salt in SHARE_OF_CHLORIDE:
        if _folded(text).strip() == salt.casefold():
            return salt
    raise refuse(
        f"{quoted(text)} is not a choice.",
        f"Write one of {', '.join(SHARE_OF_CHLORIDE)}.",
        option("chloride_as"),
    )


def _is_expressed(text: str, salt: re.Match[str]) -> bool:
    """Whether the contents are surely given as this salt. `3 wt% NaCl` is the strength of a solution."""
    says_so = _EXPRESSED_AS.search(text[: salt.start()]) or _EQUIVALENT.match(text, salt.end())
    return bool(says_so) and not _OF_THE_EXPOSURE.search(text)


def _in_heading(table: Table, column: Column, is_a_name: bool) -> str | None:
    text = _folded(f"{column.heading} {column.unit}")
    salt = _SALT.search(text)
    if salt is None:
        if other := _AS_SOMETHING.search(words(text)):
            raise _question(table, column, f"{column} says {quoted(other[0])}", "NaCl")
        return None
    is_subject = salt.start() == 0 and not is_a_name and not says(text[salt.end() :], "chloride")
    if is_subject or _is_expressed(text, salt):
        return salt.lastgroup
    raise _question(table, column, f"{column} names a salt", salt.lastgroup or "NaCl")


def _around(table: Table, column: Column) -> str | None:
    """The salt in which a title or note says that the contents are given, or None.

    A title mostly names a salt as the one that the concrete was exposed to. If it is unclear, the user is asked.
    """
    lines = [
        column.group,
        *(" ".join(map(cell_text, row.cells[:_CELLS_SEARCHED])) for row, _ in table.left_out[:200]),
    ]
    # A column may say it in every row, or a note in a last row.
    ends = [cell for row in (*table.rows[:1], *table.rows[-3:]) for cell in row.cells[:_CELLS_SEARCHED]]
    cells = [cell_text(cell) for cell in ends if not looks_numeric(cell)]
    for line in (*lines, *cells):
        text = _folded(line)
        for salt in _SALT.finditer(text):
            if _is_expressed(text, salt):
                return salt.lastgroup
            follows_as = re.search(r"(?<!such )\bas $", text[: salt.start()])
            if follows_as or (line in lines and not _OF_THE_EXPOSURE.search(text)):
                raise _question(
                    table, column, f"The line {quoted(line.strip())} names a salt", salt.lastgroup or "NaCl"
                )
    return None


def _question(table: Table, column: Column, sign: str, salt: str) -> InputError:
    offers = [option("chloride_as", name) for name in dict.fromkeys((salt, "NaCl", "CaCl2"))]
    return refuse(
        f"{sign}, so the contents may be those of a salt, of which only a part is chloride.",
        advise(
            "If they are, give ",
            joined(" or ", offers),
            ". If they are chloride, give ",
            option("chloride_as", "Cl"),
            ".",
        ),
        table.where(table.header_row, column),
    )


def _check_other_words(sheet: SheetReading, column: Column) -> None:
    table = sheet.table
    if reworked := find(column.heading, "reworked content"):
        confirmed = option("chloride_column", table.name_of(column))
        raise refuse(
            f"{column} says {quoted(reworked[0])}, so it may not hold the chloride as it was measured.",
            advise("Give the measured contents. If these are they, give ", confirmed, "."),
            table.where(table.header_row, column),
        )
    rest = without(column.heading, "chloride", "content filler", "measured").split()
    if unknown := " ".join(word for word in rest if len(word) > 1 and not word.isdigit()):
        said = f"{column} is taken as the total chloride, though {quoted(unknown)} is not understood."
        text = advise(said, " If it is a salt, give ", option("chloride_as"), ".")
        sheet.notices.append(caution(text, code="heading-not-understood"))
