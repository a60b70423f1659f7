"""Offers to write a study's answer into the project. The scatter stays, and each says what it changed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from coverlife.account.calculation import pretty
from coverlife.inputs.case import Resolved
from coverlife.inputs.files import Files
from coverlife.project.project import parse
from coverlife.views import wording
from coverlife.web.edits import written_keys
from coverlife.web.fields import writes
from coverlife.web.messages import Edit, Offer, StudyRequest


@dataclass(frozen=True)
class Change:
    """Of one input's mean. `before` is None for an input that was not given."""

    before: Resolved | None
    after: Resolved

    @property
    def key(self) -> str:
        return self.after.declared.key

    @property
    def is_real(self) -> bool:
        return self.before is None or self.before.text() != self.after.text()


class Applier:
    """For the whole project, though a study may be of one alternative. An `index` is one's place in it."""

    def __init__(self, request: StudyRequest) -> None:
        self.project = parse(request.project.text, Files(None, request.project.files))
        self.base, self.others = written_keys(request.project.text)
        self.names, self.units = self.project.alternatives, request.units

    def offers(self, index: int, changes: Sequence[Change]) -> list[Offer]:
        changes = [each for each in changes if each.is_real]
        return list(self._offers(index, changes)) if changes else []

    def _offers(self, index: int, changes: Sequence[Change]) -> Iterator[Offer]:
        action = f"Apply {' and '.join(self._shown(each.after) for each in changes)}"
        said = " ".join(map(self._said, changes))
        if not self.others:
            yield Offer(action=action, reason=said, edits=_edits(changes, None))
            return
        own = f"In {self.names[index]}: {said}"
        yield Offer(action=f"{action} to this alternative", reason=own, edits=_edits(changes, index))
        # Only a value that the alternative takes from the base is the base's to change.
        keys = [each.key for each in changes]
        if all(writes(self.base, key) and not writes(self.others[index], key) for key in keys):
            followers = [
                name
                for name, written in zip(self.names, self.others, strict=True)
                if not all(writes(written, key) for key in keys)
            ]
            reason = f"Under Shared: {said} That changes {'; '.join(followers)}."
            yield Offer(action="Apply to Shared", reason=reason, edits=_edits(changes, None))

    def _shown(self, used: Resolved) -> str:
        if used.declared.date:
            return f"year {used.mean:.4g}"
        if used.months:
            return "these months"
        return pretty(wording.at_mean(used, self.units))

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
            return f"{text}. It is written as your own value, in place of the {before.origin} one."
        return f"{text}."


def _edits(changes: Sequence[Change], alternative: int | None) -> list[Edit]:
    return [
        Edit(action="set", key=each.key, value=each.after.text(digits=10), alternative=alternative)
        for each in changes
    ]
