"""Checks that a cluster has this computer's Dask and coverlife, before it is sent any work.

Dask itself only warns. A scheduler of another version then fails the client, and such a worker dies of its
first task.
"""

import asyncio
import pkgutil
from collections.abc import Collection
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from coverlife._version import __version__
from coverlife.advice import option
from coverlife.errors import InputError, Problems, refuse

SCHEDULER = option("scheduler")

_DASK_PACKAGES = ("distributed", "dask")
_MOST_NAMED = 3  # a cluster's workers are mostly alike
# A function of the standard library, which even a machine without coverlife can run.
_ASK_FOR_VERSION = (pkgutil.resolve_name, "coverlife:__version__")


def check_dask(address: str, seconds_to_connect: float, seconds_to_answer: float) -> None:
    """Of the scheduler and every worker. It needs no client, which may fail to start on another version."""
    from distributed.versions import get_versions

    asking = asyncio.wait_for(_reported(address, seconds_to_connect), seconds_to_answer)
    with ThreadPoolExecutor(1) as thread:  # a notebook already runs an event loop in this one
        reported = thread.submit(asyncio.run, asking).result()
    ours = get_versions()["packages"]
    problems = Problems()
    for machine, report in reported.items():
        for package in _DASK_PACKAGES:
            found = report["packages"].get(package)
            if found != ours[package]:
                problems.extend(other_version(machine, package, found, ours[package]).problems)
                break
    Problems(problems[:_MOST_NAMED]).raise_any()


async def _reported(address: str, seconds_to_connect: float) -> dict[str, Any]:
    import distributed

    dask: Any = distributed
    security = dask.Security().get_connection_args("client")
    async with dask.rpc(address, timeout=seconds_to_connect, connection_args=security) as scheduler:
        reported = {"The scheduler": await scheduler.versions(packages=[])}
        workers = await scheduler.broadcast(msg={"op": "versions", "packages": []}, on_error="ignore")
    for worker, report in workers.items():
        reported[f"The worker at {worker}"] = report
    return reported


def check_schedulers_coverlife(client: Any) -> None:
    """It unpacks each task's function, and so must be able to import it."""
    try:
        answer = client.run_on_scheduler(*_ASK_FOR_VERSION)
    except ImportError as error:
        answer = error
    _check_coverlife("The scheduler", answer)


def check_workers_coverlife(client: Any, workers: Collection[str]) -> None:
    answers = client.run(*_ASK_FOR_VERSION, workers=list(workers), on_error="return")
    for worker, answer in answers.items():
        _check_coverlife(f"The worker at {worker}", answer)


def _check_coverlife(machine: str, answer: object) -> None:
    """Any other answer is the error of a worker that has just left."""
    if isinstance(answer, ImportError):
        raise other_version(machine, "coverlife", None, __version__)
    if isinstance(answer, str) and answer != __version__:
        raise other_version(machine, "coverlife", answer, __version__)


def other_version(machine: str, package: str, found: str | None, wanted: str) -> InputError:
    has = f"{package} {found}" if found else f"no {package}"
    fix = "Install the same everywhere, and restart what you changed."
    return refuse(f"{machine} has {has}, and this run uses {wanted}.", fix, SCHEDULER)
