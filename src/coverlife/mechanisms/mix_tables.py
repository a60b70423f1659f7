"""Properties of a mix, looked up in a preset's table. Chloride and carbonation share fib's way of reading them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from coverlife.advice import advise, entry
from coverlife.errors import InputError, refuse
from coverlife.inputs import common
from coverlife.inputs.case import Case
from coverlife.inputs.declaration import Input, Preset
from coverlife.inputs.notation import Value
from coverlife.inputs.resolver import Offer, Resolver
from coverlife.mechanisms.protocol import Answers, Protection, Question, ask
from coverlife.notices import Notice, caution, grave

SLACK = 1e-9  # for rounding, so that a value on a limit is valid in whatever unit it was entered

Scatter = Callable[[float], Value]  # from a mean in the table's unit to the input's value


@dataclass(frozen=True)
class Addition:
    """Fly ash or silica fume: a part of the binder that counts as `efficiency` (k) times its mass of cement."""

    share: Input
    efficiency: float
    mark: str  # how well the efficiency is confirmed: A, B or C
    least: float  # the smallest share that its row of the tables stands for
    typical: float

    def equivalent(self, water_binder: float, share: float) -> float:
        """The equivalent water/cement ratio, against which fib's tables are read.

            w / (c + k · addition) = (w/b) / (1 − s + k s)

        `water_binder` is w/b, and `share` is s, the addition's fraction of the binder by mass. Source: fib
        Bulletin 34.
        """
        return water_binder / (1 - share + self.efficiency * share)


ADDITIONS = {  # by binder
    "fly ash": Addition(common.FLY_ASH, 0.5, "B", least=0.20, typical=0.25),
    "silica fume": Addition(common.SILICA_FUME, 2.0, "C", least=0.01, typical=0.08),
}


def addition_in(case: Case) -> Addition | None:
    """The addition by which the case's w/b was converted."""
    addition = ADDITIONS.get(case.word(common.BINDER))
    return addition if addition and addition.share in case else None


def binder_questions(answers: Answers) -> Iterator[Question]:
    """The questions that describe a mix for fib's tables."""
    yield ask(common.BINDER, "Binder")
    yield ask(common.WATER_BINDER, help="Enter the mass of water divided by that of all the binder.")
    if addition := ADDITIONS.get(answers.get(common.BINDER.key, "")):
        yield ask(addition.share)


def another_concrete(name: str, *asked: Input, binder: str = "") -> Protection:
    """A concrete to compare. Its price is asked too, since a better one for nothing would always win."""
    price = ask(common.CONCRETE_PRICE, help="Enter the price of this mix, per volume.")
    return Protection(name, {common.BINDER: binder} if binder else {}, (*map(ask, asked), price))


def from_table(preset: Preset, against: Input, at: float, scatter: Scatter, otherwise: str) -> Offer:
    """The table's value at `at`, interpolated linearly. Outside the table, the offer holds an error instead.

    `otherwise` completes that error's advice, "Stay within it, or ...".
    """
    return _interpolated(preset, against, at, f"{at:g}", scatter, otherwise)


def from_binder_table(resolver: Resolver, preset: Preset, scatter: Scatter, otherwise: str) -> Offer | None:
    """The value in a binder's table at the mix's equivalent ratio; None without a w/b.

    Below the table it is the lowest row's, since less water does not make the concrete worse.
    """
    water = resolver.selector(common.WATER_BINDER)
    addition = ADDITIONS.get(preset.name)
    share = resolver.selector(addition.share) if addition else None
    if water is None:
        return None
    if addition is None or share is None:
        offer = from_table(preset, common.WATER_BINDER, water.mean, scatter, otherwise)
        return (
            replace(offer, notices=(*offer.notices, _share_not_given(addition, water.mean)))
            if addition
            else offer
        )
    ratio = addition.equivalent(water.mean, share.mean)
    description = (
        f"{water.mean:g} with {share.mean * 100:g} % {preset.name} is an equivalent w/c of {ratio:.3g}, which"
    )
    offer = _interpolated(preset, common.WATER_BINDER, ratio, description, scatter, otherwise)
    return replace(
        offer,
        source=f"{offer.source}, at an equivalent w/c of {ratio:.3g} with k = {addition.efficiency:g}",
        mark=max(offer.mark, addition.mark),
        because=(*offer.because, addition.share.key),
        notices=(*offer.notices, *_share_too_small(addition, share.mean, preset.name)),
    )


def _interpolated(
    preset: Preset, against: Input, at: float, description: str, scatter: Scatter, otherwise: str
) -> Offer:
    points, means = preset.table["at"], preset.table["mean"]
    value: Value | InputError = scatter(float(np.interp(at, points, means)))
    takes_lowest_row = at < points[0] - SLACK and against == common.WATER_BINDER
    if not (takes_lowest_row or points[0] - SLACK <= at <= points[-1] + SLACK):
        value = refuse(
            f"{description} is outside the table for {preset.name} ({preset.source}), {points[0]:g} to {points[-1]:g}.",
            f"Stay within it, or {otherwise}.",
            against.key,
        )
    between = "" if min(abs(at - point) for point in points) < SLACK else ", interpolated"
    if takes_lowest_row:
        between = f", from the table's lowest row, {points[0]:.2f}"
    mark = "C" if at < preset.table.get("unconfirmed_below", 0) - SLACK else preset.mark
    source = f"{preset.title}{between} ({preset.source})"
    return Offer(value, "derived", source, mark, (preset.key, against.key))


def _share_not_given(addition: Addition, water: float) -> Notice:
    ratio = addition.equivalent(water, addition.typical)
    effect = "a poorer concrete" if ratio > water else "a better concrete"
    text = advise(
        f"The {common.WATER_BINDER.noun} is taken as the equivalent w/c of fib's table. If it is the water over all "
        "the binder, enter ",
        addition.share.as_option,
        f": with {addition.typical * 100:g} %, {water:g} becomes {ratio:.2f}, {effect}.",
    )
    return caution(text, common.WATER_BINDER, addition.share, code="equivalent-ratio-assumed")


def _share_too_small(addition: Addition, share: float, binder: str) -> Iterator[Notice]:
    if share < addition.least - SLACK:
        text = advise(
            f"{share * 100:g} % of {binder} is too little for fib's values for that binder to hold. Correct the "
            "share, or choose ",
            entry(common.BINDER, "CEM I"),
            ".",
        )
        yield grave(text, addition.share, common.BINDER, code="addition-share-below-table")
