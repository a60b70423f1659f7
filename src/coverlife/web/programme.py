"""The programme of works for the page. The members' options are kept, so a new budget reruns only the optimiser."""

import hashlib
import re
import threading
from collections import OrderedDict
from functools import lru_cache
from typing import Literal

from coverlife.errors import InputError, refuse
from coverlife.inputs.units import UnitSystem
from coverlife.portfolio.calculation import Job
from coverlife.portfolio.execution import Workers
from coverlife.portfolio.programme.budget import check_years, yearly_budgets
from coverlife.portfolio.programme.network import Network
from coverlife.portfolio.programme.result import ProgrammeResult
from coverlife.project.templates import example_notices
from coverlife.tables.write import workbook_bytes
from coverlife.views import present
from coverlife.views import programme as views
from coverlife.web.messages import View
from coverlife.web.portfolio_messages import ProgrammeRequest
from coverlife.web.portfolio_runs import every_core
from coverlife.web.portfolio_table import open_portfolio, word_option
from coverlife.web.studies import shown

Format = Literal["pdf", "xlsx"]

_MAX_KEPT = 3
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,'])\d{3}(\1\d{3})*")
_networks: OrderedDict[bytes, Network] = OrderedDict()
_lock = threading.Lock()


def programme_of(request: ProgrammeRequest, workers: Workers) -> ProgrammeResult:
    budgets = _budgets(request.budget, request.years)
    key = hashlib.sha256(
        request.model_dump_json(include={"table", "project", "files", "years"}).encode()
    ).digest()
    with _lock:
        network = _networks.get(key)
    if network is None:
        base, register = open_portfolio(request)
        with every_core(workers):
            network = Network.of(base, Job.of(base, register), register, request.years, workers)
        network.notices += example_notices(base)
    with _lock:
        _networks[key] = network
        _networks.move_to_end(key)
        if len(_networks) > _MAX_KEPT:
            _networks.popitem(last=False)
    result = _chosen(network, budgets)
    if request.confirm and result.unconfirmed:
        with every_core(workers):
            network.confirm(result.chosen, workers)
    return result


_chosen = lru_cache(maxsize=_MAX_KEPT)(ProgrammeResult)


def _budgets(text: str, years: int) -> tuple[float, ...]:
    """The amounts as they are typed in the page: with any separator for thousands, and semicolons between the years."""
    check_years(years)
    amounts = ["".join(part.split()) for part in text.split(";")]
    digits = [re.sub(r"\D", "", amount) if _THOUSANDS.fullmatch(amount) else amount for amount in amounts]
    try:
        return yearly_budgets(digits, years)
    except InputError as error:
        fix = "Enter one amount, such as 300,000, or one for each year with semicolons between them."
        raise refuse(error.problems[0].cause, fix, "Budget") from None


def view_of(result: ProgrammeResult, units: UnitSystem) -> View:
    """The page has room to show the works and the other budgets with the answer."""
    tables = [
        table for table in (views.works_table(result), views.budgets_table(result, units)) if table.rows
    ]
    basis = [block for block in present.basis(result, units) if block not in tables]
    return View(
        **shown(
            result,
            [*present.answer(result, units), *tables],
            present.charts(result, units),
            word_option,
            basis,
        )
    )


def file_of(result: ProgrammeResult, format: Format, units: UnitSystem) -> bytes:
    return views.pdf(result, units) if format == "pdf" else workbook_bytes(present.sheets(result, units))
