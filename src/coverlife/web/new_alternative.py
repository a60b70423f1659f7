"""The edits that add an alternative, with a plain one beside it to compare it with."""

from collections.abc import Collection, Mapping

from coverlife.inputs.common import NAME
from coverlife.project.document import Keys
from coverlife.project.interview import UNPROTECTED
from coverlife.web.edits import written_keys
from coverlife.web.messages import Edit, Offer
from coverlife.web.names import unused_name

_DO_NOTHING, _AS_PLANNED = "Do nothing", "As planned"


def new_alternative(
    text: str, wanted_name: str, values: Mapping[str, str], repair_tables: Collection[str]
) -> tuple[Offer, int]:
    """With its place among the alternatives. `values` are what it writes, by key."""

    def has_repair(keys: Keys) -> bool:
        return any(key.partition(".")[0] in repair_tables for key in keys)

    base, others = written_keys(text)
    names = [str(keys.get(NAME.key, "")) for keys in others]
    plain, before, after = "", [], []
    if not others:  # the first addition also gives the base an alternative, which only needs its name
        plain = _DO_NOTHING if has_repair(dict(values)) else UNPROTECTED
        if has_repair(base):
            plain = _AS_PLANNED
        after.append(Edit(action="set", key=NAME.key, value=plain, alternative=0))
    elif has_repair(dict(values)) and all(map(has_repair, others)) and not has_repair(base):
        plain = unused_name(_DO_NOTHING, names)
        before.append(Edit(action="add_alternative", value=plain))
    if plain:
        names.append(plain)
    name, index = unused_name(wanted_name, names), len(names)
    edits = [*before, Edit(action="add_alternative", value=name), *after]
    edits += [Edit(action="set", key=key, value=value, alternative=index) for key, value in values.items()]
    beside = f", beside “{plain}”" if plain else ""
    return Offer(reason=f"“{name}” is added{beside}. Its inputs are on the left.", edits=edits), index
