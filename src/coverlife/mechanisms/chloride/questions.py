"""What a new chloride project is asked, and the protections and repairs that a project can compare."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from coverlife.inputs import common
from coverlife.inputs.declaration import NOW, Input
from coverlife.inputs.notation import parse_value
from coverlife.inputs.resolver import Resolver
from coverlife.inputs.units import CHLORIDE
from coverlife.mechanisms.chloride import inputs, places
from coverlife.mechanisms.mix_tables import another_concrete, binder_questions
from coverlife.mechanisms.protocol import Answers, Hint, Protection, Question, ask

_ZERO = re.compile(r"0[0.,]*\s*[a-z]*")  # with any unit of time
_SHARES = (common.FLY_ASH, common.SLAG)  # from which Life-365 takes the ageing
_SURFACE_PROTECTION = "Surface protection"
_ABOUT_SURFACES = (
    "A coating, membrane or penetrating sealer keeps new chloride out while it lasts. "
    "What is already in the concrete moves on to the bars."
)
_COATING = (
    ask(replace(inputs.COATING_LIFE, scatters=True)),
    ask(inputs.COATING_EVERY, is_required=False),
    ask(
        inputs.EQUIVALENT_COVER,
        help="Enter the depth of concrete that would resist chloride as much, from the supplier's test. "
        "A very large depth lets no chloride pass.",
    ),
    ask(inputs.COATING_PRICE),
)


def questions(model: str, answers: Answers) -> Iterator[Question]:
    if inputs.PROFILES.key in answers:
        help = "The cores give the surface chloride. Choose an exposure only for the way in which that builds up."
        yield ask(inputs.EXPOSURE, help=help, is_required=False)
    else:
        yield ask(inputs.EXPOSURE, by_zone=True)
    if distance := places.DISTANCES.get(answers.get(inputs.EXPOSURE.key, "")):
        yield ask(distance, by_zone=True)
        if distance == inputs.ROAD_DISTANCE:
            yield ask(inputs.ROAD_HEIGHT, is_required=False, by_zone=True)
    elif _lacks(inputs.EXPOSURE, inputs.SURFACE, model, answers):
        yield ask(inputs.SURFACE, by_zone=True)
    yield ask(inputs.CLIMATE, "Place", "A city nearby supplies the monthly temperatures.", is_required=False)
    if not answers.get(inputs.CLIMATE.key):
        yield ask(
            inputs.TEMPERATURE, "Or the temperature", "Enter the yearly mean, if no listed city is near."
        )
    is_given = inputs.DIFFUSION.key in answers
    for question in _concrete(model, answers):
        if not (is_given and _gives_only_diffusion(question, model)):
            yield question
    exposures = (
        chosen for id, chosen in answers.items() if id.endswith(inputs.EXPOSURE.key)
    )  # the zones' too
    if any(_mixes_bases(model, chosen) for chosen in exposures):
        why = "It is needed because the surface and the critical chloride content are in different units."
        yield ask(common.BINDER_CONTENT, help=why)
    elif inputs.PROFILES.key in answers:
        why = (
            "It is needed if the cores' chloride is by mass or volume of concrete, and not by mass of binder."
        )
        yield ask(common.BINDER_CONTENT, help=why, is_required=False)


def _concrete(model: str, answers: Answers) -> Iterator[Question]:
    """The concrete, described as the model's own data need it: a preset, a mix or a binder."""
    if model == "duracon":
        yield ask(inputs.CONCRETE, help="Choose the nearest of the concretes that DuraCon tested.")
    elif model == "life365":
        yield ask(common.WATER_BINDER, help="Life-365's formula estimates the concrete from its mix.")
        for addition in (common.FLY_ASH, common.SLAG, common.SILICA_FUME):
            yield ask(addition, help="Enter its share of the binder, if there is any.", is_required=False)
    else:
        yield from binder_questions(answers)
        if _lacks(common.BINDER, inputs.AGEING, model, answers):
            yield ask(inputs.AGEING, help="It is needed because fib's tables give none for this binder.")


def _gives_only_diffusion(question: Question, model: str) -> bool:
    """Whether a known diffusion coefficient makes it needless. Life-365 still takes the ageing from two shares."""
    if question.declared in _SHARES:
        return model != "life365"
    return question.declared in (common.WATER_BINDER, common.SILICA_FUME)


def _supplied(selector: Input, choice: str, model: str) -> Mapping[str, object]:
    presets = inputs.PRESETS.chosen(selector, choice, model)
    return {key: value for preset in presets for key, value in preset.values.items()}


def _lacks(selector: Input, wanted: Input, model: str, answers: Answers) -> bool:
    """Whether a choice has been made for `selector`, and it does not supply `wanted`."""
    choice = answers.get(selector.key, "")
    return bool(choice) and wanted.key not in _supplied(selector, choice, model)


def _mixes_bases(model: str, chosen: str) -> bool:
    """Whether the exposure and black steel give chloride on different bases, which needs a binder content."""
    surface = _supplied(inputs.EXPOSURE, chosen, model).get(inputs.SURFACE.key)
    if chosen in places.DISTANCES:
        surface = f"1 {places.UNIT}"
    if surface is None:
        return False
    critical = _supplied(common.STEEL, "black", model)[inputs.CRITICAL.key]
    return len({CHLORIDE.unit(parse_value(content).unit).basis for content in (surface, critical)}) > 1


def better_concretes(model: str, answers: Answers) -> Iterator[Protection]:
    """A mix is offered only where the project's own values follow from one: a written value would override it."""
    is_untested = inputs.DIFFUSION.key not in answers
    is_mix = common.WATER_BINDER.key in answers or (is_untested and model != "duracon")
    binder = answers.get(common.BINDER.key, "")
    if inputs.CONCRETE.key in answers or (is_untested and model == "duracon"):
        yield another_concrete("Another concrete", inputs.CONCRETE)
    elif is_mix:
        yield another_concrete("Less water", common.WATER_BINDER)
        if model == "life365" and not binder:
            for share in (common.FLY_ASH, common.SLAG, common.SILICA_FUME):
                yield another_concrete(f"{share.label} concrete", share)
        elif binder in ("", "CEM I"):
            yield another_concrete("Fly ash concrete", common.WATER_BINDER, common.FLY_ASH, binder="fly ash")
            yield another_concrete("Slag concrete", common.WATER_BINDER, binder="CEM III/B")
    tested = another_concrete("Tested concrete", inputs.DIFFUSION, *_giving_ageing(model, answers))
    # A share that was left out would be the project's, so each starts at zero.
    asks = (replace(own, usual="0 %") if own.declared in _SHARES else own for own in tested.asks)
    yield replace(tested, asks=tuple(asks))


def _giving_ageing(model: str, answers: Answers) -> tuple[Input, ...]:
    """What gives a tested concrete its ageing. Without a binder of its own, its clause would name the project's."""
    binders = tuple(declared for declared in (common.BINDER, inputs.CONCRETE) if declared.key in answers)
    if (
        not binders
        and model == "life365"
        and any(part.key in answers for part in (common.WATER_BINDER, *_SHARES))
    ):
        return _SHARES
    return binders or (inputs.AGEING,)


def protections(model: str, answers: Answers) -> Iterator[Protection]:
    # A barrier acts on the build-up, so an exposure without one cannot have it.
    supplied = _supplied(inputs.EXPOSURE, answers.get(inputs.EXPOSURE.key, ""), model)
    build_up = answers.get(inputs.BUILD_UP.key) or str(supplied.get(inputs.BUILD_UP.key, "0"))
    date = answers.get(f"{_SURFACE_PROTECTION}/{inputs.COATING_AT}", "").strip()
    yield _surface_protection(date, builds_up=not _ZERO.fullmatch(build_up))
    if not _lacks(
        inputs.EXPOSURE, inputs.BUILD_UP, model, answers
    ):  # a program may still ask for these by name
        yield Protection("Membrane", {inputs.BARRIER: "membrane"})
        yield Protection("Sealer", {inputs.BARRIER: "sealer"})
    price = ask(inputs.INHIBITOR_PRICE, help="Life-365 takes 1.50 US dollars per litre.")
    yield Protection("Calcium nitrite", {inputs.INHIBITOR: "calcium-nitrite"}, (ask(inputs.DOSE), price))
    for name, steel, times in (
        ("Epoxy-coated bars", "epoxy-coated", 1.33),
        ("Stainless bars", "stainless", 6.6),
    ):
        price = ask(common.STEEL_PRICE, help=f"Life-365 takes {times} times the price of uncoated bars.")
        yield Protection(name, {common.STEEL: steel}, (price,))


def _surface_protection(date: str, *, builds_up: bool) -> Protection:
    """It is a barrier if it is applied at construction and can slow a build-up, and otherwise a coating."""
    help = "Enter 0 if it is applied at construction, or else the years from first exposure."
    when = ask(inputs.COATING_AT, "Applied after", help)
    if not date:
        return Protection(_SURFACE_PROTECTION, {}, (when,), _ABOUT_SURFACES)
    if not (builds_up and _ZERO.fullmatch(date)):
        return Protection(_SURFACE_PROTECTION, {}, (when, *_COATING), _ABOUT_SURFACES)
    kinds = inputs.PRESETS.titles(inputs.BARRIER)
    help = "It slows the build-up of surface chloride. Its preset supplies whatever you leave out."
    prices = (
        "It is for each application. Life-365 takes 33 US dollars per m² for a membrane, and 7 for a sealer."
    )
    asks = (
        ask(inputs.BARRIER, help=help, choices=kinds),
        ask(inputs.BARRIER_LIFE, is_required=False),
        ask(inputs.REAPPLICATIONS, is_required=False),
        ask(inputs.BARRIER_PRICE, help=prices),
    )
    return Protection(_SURFACE_PROTECTION, {inputs.COATING_AT: ""}, (when, *asks), _ABOUT_SURFACES)


def repairs() -> Iterator[Protection]:
    """None is asked for a date: it is entered for today, and a plan finds its best year."""
    for name in (_SURFACE_PROTECTION, "Coating"):  # a program may still ask for it by the second name
        yield Protection(name, {inputs.COATING_AT: NOW}, _COATING, _ABOUT_SURFACES)
    lasting = (
        "Enter how long it lasts. Concrete overlays on Virginia's bridge decks lasted 26 years on average."
    )
    overlay = (
        ask(inputs.REMOVAL),
        ask(inputs.OVERLAY_THICKNESS, is_required=False),
        ask(inputs.OVERLAY_EVERY, help=lasting),
        ask(inputs.OVERLAY_DIFFUSION),
        ask(inputs.OVERLAY_AGEING, is_required=False),
        ask(inputs.OVERLAY_PRICE),
        ask(
            common.BAR_DIAMETER,
            help="Corrosion stops only where the removal reaches behind the bar.",
            is_required=False,
        ),
    )
    about = "Old concrete is taken off with its chloride, and new concrete is laid in its place."
    yield Protection("Overlay", {inputs.OVERLAY_AT: NOW}, overlay, about)


def hints(resolver: Resolver) -> Iterator[Hint]:
    if resolver.today or any(used.declared.ageless for used in resolver.inputs.values()):
        text = (
            "Choose one only if it has been there since construction. Otherwise enter the date of a coating."
        )
        yield Hint(inputs.BARRIER, text)
