"""`coverlife.run`, without repeating the alternatives that an edit has left as they were."""

import threading
from collections import OrderedDict
from collections.abc import Hashable

from coverlife.inputs.case import Case
from coverlife.probability.events import Progress
from coverlife.project.project import Project
from coverlife.studies.result import part_of
from coverlife.studies.run import Alternative, RunResult, assess, ranked_by_cost
from coverlife.studies.subjects import Subject, subjects

_KEPT = 64
_recent: OrderedDict[Hashable, Alternative] = OrderedDict()
_lock = threading.Lock()


def run_reusing(project: Project, progress: Progress) -> RunResult:
    found = subjects(project)
    results = [_assessed(each, part_of(progress, index, len(found))) for index, each in enumerate(found)]
    return RunResult(project.name, ranked_by_cost(results))


def _frozen(value: object) -> Hashable:
    """Every field counts, so that one added later cannot be forgotten here."""
    if isinstance(value, Subject | Case):
        return tuple(map(_frozen, vars(value).values()))
    return tuple(value.items()) if isinstance(value, dict) else value


def _assessed(subject: Subject, progress: Progress | None) -> Alternative:
    key = _frozen(subject)
    with _lock:
        result = _recent.pop(key, None)
    result = result or assess(subject, progress, with_outlook=True)
    with _lock:
        _recent[key] = result
        if len(_recent) > _KEPT:
            _recent.popitem(last=False)
    return result
