"""A network's base project as the page shows it: the values that the members share, and the treatments."""

from collections.abc import Iterable

from coverlife.errors import located
from coverlife.inputs import common
from coverlife.inputs.files import Files
from coverlife.inputs.resolver import Resolver
from coverlife.inputs.units import UnitSystem
from coverlife.project.project import (
    Project,
    layers_of,
    parse,
    parse_leniently,
    resolver_at,
)
from coverlife.project.templates import example_notices
from coverlife.views import readable
from coverlife.web import messages, work
from coverlife.web.additions import additions_for
from coverlife.web.portfolio_messages import Base, Setting, Treatment

_BASE = "Base project"  # in place of a file's name, in a message


def base_of(sent: messages.ProjectText) -> Project:
    """The base project. It may lack what the rows supply, so it is refused only if it cannot be read."""
    files = Files(None, sent.files)
    with located(file=_BASE):
        work.check_alternatives(parse_leniently(sent.text, files)[0])
        return parse(sent.text, files, _BASE)


def described(base: Project, units: UnitSystem) -> Base:
    shared, (own, *alternatives) = resolver_at(base, None), layers_of(base)
    treatments = [
        Treatment(
            name=layer.name,
            alternative=index,
            settings=_settings(resolver_at(base, index), layer.keys, units),
        )
        for index, layer in enumerate(alternatives)
        if layer.repair_tables and not base.zones
    ]
    return Base(
        name=base.name,
        is_example=any(example_notices(base)),
        has_today=shared.is_given(common.TODAY),
        currency=shared.word(common.CURRENCY) if shared.costed else "",
        settings=_settings(shared, own.keys, units),
        treatments=treatments,
        additions=[addition for addition in additions_for(base) if addition.kind == "repair"],
    )


def _settings(resolver: Resolver, keys: Iterable[str], units: UnitSystem) -> list[Setting]:
    """The entered values among `keys`. A repair's date is left out, since the programme chooses it."""
    currency, entered = resolver.word(common.CURRENCY), set(keys)
    return [
        Setting(key=key, label=used.declared.label, text=readable.value(used, units, currency))
        for key, used in resolver.in_use().items()
        if key in entered and not used.declared.date
    ]
