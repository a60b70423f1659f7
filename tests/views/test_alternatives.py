"""Tables from rows, and by alternative."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from coverlife.document.parts import Table, table_of_rows
from coverlife.views.alternatives import grouped, table_by_alternative, with_units_in_headings

ROWS = st.lists(st.dictionaries(st.sampled_from("ABCDE"), st.sampled_from(["", "1", "2"])), max_size=5)


@settings(derandomize=True, max_examples=60)
@given(ROWS)
def test_every_cell_stands_under_its_own_heading_and_no_column_is_empty(rows):
    table = table_of_rows("", rows)
    assert set(table.columns) == {heading for row in rows for heading, cell in row.items() if cell}
    for index, heading in enumerate(table.columns):
        assert [cells[index] for cells in table.rows] == [row.get(heading, "") for row in rows]


def test_a_dropped_column_of_words_does_not_turn_a_figure_into_words():
    table = table_of_rows("", [{"Target": "", "Verdict": "sound", "Beta": "1.30"}], labels=2)
    assert table == Table("", ("Verdict", "Beta"), (("sound", "1.30"),), 1)


def test_an_alternative_is_named_only_among_others():
    rows = [("A", {"Beta": "1.30"}), ("B", {"Beta": "2.10"})]
    assert table_by_alternative("", rows).rows == (("A", "1.30"), ("B", "2.10"))
    assert table_by_alternative("", rows[:1]) == Table("", ("Beta",), (("1.30",),), 0)
    assert table_by_alternative("", rows[:1], among=rows).rows == (("A", "1.30"),)


def test_groups_keep_the_order_of_first_appearance():
    assert list(grouped([(60, "A"), (50, "B"), (60, "C")]).items()) == [(60, ["A", "C"]), (50, ["B"])]


@pytest.mark.parametrize(
    ("cells", "heading"),
    [
        (["1,200 EUR", "", "90 EUR"], "Figure, EUR"),
        (["4.5 × 10⁻¹² m²/s"], "Figure, 10⁻¹² m²/s"),
        *(
            (cells, "Figure")
            for cells in (["1 EUR", "2 USD"], ["0 to 39"], ["2006, as built"], ["2 in (51 mm)"])
        ),
    ],
)
def test_only_a_unit_that_a_whole_column_shares_moves_to_its_heading(cells, heading):
    table = with_units_in_headings(Table("", ("Figure",), tuple((cell,) for cell in cells), 0))
    assert table.columns == (heading,)
    assert (table.rows[0][0] == cells[0]) == (heading == "Figure")
