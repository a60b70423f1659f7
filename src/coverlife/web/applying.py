"""Offers to write a study's answer into the project. The scatter stays, and each says what it changed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from coverlife.inputs.case import Case, Resolved
from coverlife.inputs.dates import Calendar
from coverlife.inputs.declaration import Input
from coverlife.inputs.files import Files
from coverlife.project.document import Place, keys_by_place, zone_place
from coverlife.project.project import labels_of, parse
from coverlife.project.schema import INPUTS
from coverlife.studies.specify import SIZES
from coverlife.views import readable, wording
from coverlife.web.fields import writes
from coverlife.web.messages import Edit, Offer, StudyRequest


@dataclass(frozen=True)
class Change:
    """A change to one input's mean. `before` is None for an input that was not given."""

    before: Resolved | None
    after: Resolved
    idle: tuple[Input, ...] = ()  # what served only to derive it

    @classmethod
    def between(cls, before: Case, after: Case, declared: Input) -> "Change":
        old = before.inputs.get(declared.key)
        # A distribution gets only a new mean, so what it was derived from still supplies its scatter.
        sources = [key for key in old.because if key in before.inputs] if old and not old.distribution else []
        return cls(old, after[declared], tuple(INPUTS[key] for key in sources if key not in after.inputs))

    @property
    def key(self) -> str:
        return self.after.declared.key

    @property
    def is_real(self) -> bool:
        """Whether the value differs from what it was."""
        return self.before is None or self.before.text() != self.after.text()


class Applier:
    """Makes the offers to write a study's answer into the project.

    An `index` counts among all the project's cases, even if only one alternative was studied.
    """

    def __init__(self, request: StudyRequest) -> None:
        self.project = parse(request.project.text, Files(None, request.project.files))
        self.entered, self.units = keys_by_place(request.project.text), request.units
        self.base, self.others = (
            self.entered[None],
            [keys for at, keys in self.entered.items() if isinstance(at, int)],
        )
        self.names = self.project.alternatives

    def offers(self, index: int, changes: Sequence[Change]) -> list[Offer]:
        changes = [change for change in changes if change.is_real]
        return list(self._offers(index, changes)) if changes else []

    def _offers(self, index: int, changes: Sequence[Change]) -> Iterator[Offer]:
        asked = [
            change for change in changes if change.after.declared not in SIZES
        ] or changes  # a size follows a cover
        action = f"Apply {' and '.join(self._shown(change.after) for change in asked)}"
        said = " ".join(map(self._said, changes))
        keys = [change.key for change in changes]
        if zone := labels_of(self.project)[index].zone:
            # A file has no place for one alternative in one zone, and a key cannot be in both.
            if not any(writes(written, key) for written in self.others for key in keys):
                place = zone_place(self.project.zones.index(zone))
                yield self._offer(f"{action} to this zone", f"In {zone}: {said}", changes, place)
            return
        if not self.others:
            yield self._offer(action, said, changes, None)
            return
        yield self._offer(f"{action} to this alternative", f"In {self.names[index]}: {said}", changes, index)
        # Only a value that the alternative takes from the base is the base's to change.
        if all(writes(self.base, key) and not writes(self.others[index], key) for key in keys):
            followers = [
                name
                for name, written in zip(self.names, self.others, strict=True)
                if not all(writes(written, key) for key in keys)
            ]
            reason = f"Under Shared: {said} That changes {'; '.join(followers)}."
            yield self._offer("Apply to Shared", reason, changes, None)

    def _offer(self, action: str, reason: str, changes: Sequence[Change], place: Place) -> Offer:
        edits = [
            Edit(action="set", key=change.key, value=change.after.text_to_enter(digits=10), alternative=place)
            for change in changes
        ]
        written = self.entered[place]
        for idle in (idle for change in changes for idle in change.idle if writes(written, idle.key)):
            edits.append(Edit(action="remove", key=idle.key, alternative=place))
            reason += f" “{idle.label}” would have no effect, and is removed."
        return Offer(action=action, reason=reason, edits=edits)

    def _shown(self, used: Resolved) -> str:
        if used.declared.date:
            return (used.calendar or Calendar()).date(used.mean)
        if used.months:
            return "these months"
        return readable.typeset(wording.at_mean(used, self.units))

    def _said(self, change: Change) -> str:
        after, before = change.after, change.before
        label = f"“{after.declared.label}”"
        if before is None:
            return f"{label} is set to {self._shown(after)}."
        if after.months:
            return f"Every month of {label} is moved by the same amount."
        text = f"{label} went from {self._shown(before)} to {self._shown(after)}"
        if after.distribution:
            text += ", and keeps its scatter"
        if before.origin in ("preset", "derived"):
            return f"{text}. The mean is entered as your own, in place of the {before.origin} one."
        return f"{text}."
