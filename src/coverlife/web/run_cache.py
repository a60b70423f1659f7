"""Recent results, kept for each alternative, so that an edit recalculates only the alternatives that it changes."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, TypeVar

from coverlife.inputs.case import Case
from coverlife.inputs.common import COVER
from coverlife.labels import Label
from coverlife.probability.events import Progress
from coverlife.project.project import Project
from coverlife.studies.alternative import assess_with_outlook
from coverlife.studies.plan import PlanResult, plan_result
from coverlife.studies.preparation import PreparedCase, prepared_cases
from coverlife.studies.repair_dates import best_plan
from coverlife.studies.result import progress_of_part
from coverlife.studies.run import RunResult, compared
from coverlife.studies.specify import SpecifyResult, specify

T = TypeVar("T")

_MAX_ENTRIES = 96
_cache: OrderedDict[Hashable, Any] = OrderedDict()
_lock = threading.Lock()


def cached_run(project: Project, progress: Progress) -> RunResult:
    """The same result as `coverlife.run`."""
    cases, alternatives = prepared_cases(project), []
    for index, prepared in enumerate(cases):
        calculate = partial(assess_with_outlook, prepared, progress_of_part(progress, index, len(cases)))
        alternatives.append(_cached(("run", _cache_key(prepared)), calculate))
    return RunResult(project.name, compared(alternatives))


def cached_plan(project: Project, progress: Progress) -> PlanResult:
    """The same result as `coverlife.plan`."""
    keys, planned = [_cache_key(prepared) for prepared in prepared_cases(project)], []
    for index, key in enumerate(keys):
        search = partial(best_plan, project, index, progress_of_part(progress, index, len(keys)))
        planned.append(_cached(("best plan", key), search))
    return _cached(("plan", project.name, *keys), partial(plan_result, project, planned))


def cached_specification(project: Project, progress: Progress, solve: str = COVER.key) -> SpecifyResult:
    """The same result as `coverlife.specify`."""
    key = ("specify", project.name, solve, *map(_cache_key, prepared_cases(project)))
    return _cached(key, partial(specify, project, solve, progress=progress))


def _cache_key(value: object) -> Hashable:
    """A case as nested tuples. It takes every field, so that one added later cannot be forgotten here."""
    if isinstance(value, PreparedCase | Case | Label):
        return tuple(map(_cache_key, vars(value).values()))
    return tuple(value.items()) if isinstance(value, dict) else value


def _cached(key: Hashable, calculate: Callable[[], T]) -> T:
    """The entry that was used least recently makes way. Other requests go on while one calculates."""
    with _lock:
        result: T | None = _cache.pop(key, None)
    result = result or calculate()
    with _lock:
        _cache[key] = result
        if len(_cache) > _MAX_ENTRIES:
            _cache.popitem(last=False)
    return result
