"""The tables that an inspection can name, and the keys that go with each, as their declarations give them."""

from collections.abc import Iterator, Mapping
from functools import cache

from coverlife.inputs import common
from coverlife.inputs.declaration import Input
from coverlife.mechanisms.registry import MECHANISMS
from coverlife.web.messages import Edit, Measurement


@cache
def table_options() -> dict[Input, Mapping[str, Input]]:
    """For the input that names each table, the inputs that stand for the reader's options."""
    found = {table: options for each in MECHANISMS for table, options in each.table_options.items()}
    return found | {common.COVER_SURVEY: common.COVER_OPTIONS}


def table_with(option: str) -> Input:
    """The one table that has this option of the reader."""
    (table,) = (each for each, options in table_options().items() if option in options)
    return table


@cache
def own_inputs(table: Input) -> tuple[Input, ...]:
    """Those that mean nothing without it. A mechanism declares them after their table."""
    if table == common.COVER_SURVEY:
        return tuple(each for each in common.COVER_OPTIONS.values() if each != common.DECIMAL)
    own, latest = [], None
    for declared in (each for mechanism in MECHANISMS for each in mechanism.inputs):
        if declared in table_options():
            latest = declared
        elif latest == table and declared.table == table.table and declared != common.DECIMAL:
            own.append(declared)
    return tuple(own)


def measurements(texts: Mapping[str, str]) -> Iterator[Measurement]:
    """What an inspection holds. `texts` are a form's, by key."""
    for declared in (*table_options(), common.OBSERVED):
        if texts.get(declared.key, "") in ("", "none"):
            continue
        options = table_options().get(declared, {})
        yield Measurement(
            key=declared.key,
            label=declared.label,
            text=texts[declared.key],
            options={name: texts[each.key] for name, each in options.items() if texts.get(each.key)},
            keys=[each.key for each in (declared, *own_inputs(declared))],
        )


def using(table: Input, name: str, options: Mapping[str, str]) -> list[Edit]:
    """An option that is empty is removed, so that nothing meant for an earlier table acts on this one."""
    edits = [Edit(action="set", key=table.key, value=name)]
    for option, declared in table_options()[table].items():
        if options.get(option):
            edits.append(Edit(action="set", key=declared.key, value=options[option]))
        elif option in options and declared != common.DECIMAL:  # which the other tables share
            edits.append(Edit(action="remove", key=declared.key))
    return edits
