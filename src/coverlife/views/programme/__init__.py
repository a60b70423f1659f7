"""A programme of works: its sentences and tables, its charts, its PDF and its workbook."""

from coverlife.views.programme.answer import answer_blocks, basis_blocks, budgets_table, names, works_table
from coverlife.views.programme.document import pdf
from coverlife.views.programme.plots import charts
from coverlife.views.programme.workbook import sheets

__all__ = [
    "answer_blocks",
    "basis_blocks",
    "budgets_table",
    "charts",
    "names",
    "pdf",
    "sheets",
    "works_table",
]
