"""The comparison as an Excel workbook. Text stays text: no cell is ever read as a formula."""

import io
import math

import numpy as np

from components.views.appraisal import full_table
from components.views.base import Context
from components.views.comparison import Comparison
from models.analysis.summary import counted_run
from models.base import budget, limits
from models.base.query import page_link
from models.base.result_table import Cell, ResultTable, rows_of
from models.requests.adopted import read_adopted
from models.requests.briefing import NOTES, TITLE
from models.requests.compare import Named
from models.requests.warnings import all_warnings
from models.scenario import quantity_fields

_CELL_LENGTH = 32_000  # Excel cuts off a little past this


def _series(context: Context, entries: list[Named]) -> ResultTable:
    model = context.model
    counters = {
        "Cumulative new cases": bool(model.new_case_flows),
        "Cumulative addiction deaths": bool(model.death_flows),
    }
    counted = [name for name, present in counters.items() if present]
    columns = ["Scenario", "Time", *model.compartment_names, *counted]
    runs = [counted_run(entry.scenario) for entry in entries]
    size = sum(len(run.t) for run in runs) * len(columns)
    limits.require(size, limits.ANSWER_NUMBERS, "cells", "request", "Compare fewer scenarios.")
    rows = []
    for entry, run in zip(entries, runs, strict=True):
        amounts = np.column_stack([run.states, run.totals[:, :2][:, list(counters.values())]])
        rows += rows_of(run.t, amounts * context.units.factor, lead=[entry.name])
    clock = context.scenario.clock
    if clock.start is None:
        return ResultTable(columns, rows)
    dates = (clock.date_at(time) for run in runs for time in run.t.tolist())
    dated = [[*row, day.isoformat() if day else None] for row, day in zip(rows, dates, strict=True)]
    return ResultTable([*columns, "Date"], dated)


def _parameters(context: Context, entries: list[Named]) -> ResultTable:
    model = context.model
    scenarios = [entry.scenario for entry in entries]
    described = {p.field: (p.label, p.unit) for p in model.parameters}
    described |= {f"init.{c.name}": (f"Start: {c.label or c.name}", "") for c in model.compartments}
    described |= {"t_end": ("Horizon", model.time_unit), "order": ("Order of the derivative", "")}
    rows: list[list[Cell]] = [
        [name, *described[name], *(scenario.get(name) for scenario in scenarios)]
        for name in quantity_fields(model)
    ]
    changes = ["; ".join(c.sentence(model) for c in scenario.changes) for scenario in scenarios]
    rows.append(["change", "Interventions", "", *changes])
    return ResultTable(["Name", "Meaning", "Unit", *(entry.name for entry in entries)], rows)


def _about(context: Context) -> ResultTable:
    query = context.query
    fit = read_adopted(context.scenario, query)
    items = {
        "Title": TITLE.read(query),
        "Notes": NOTES.read(query),
        "Citation": str(context.paper.citation) if context.paper else "A model typed by the user",
        "Model text": context.model.text,
        "Fitted to": f"{fit.covers}. {fit.source}".strip() if fit else "",
        "Amounts": context.units.name,
        "Caution": "These are a model's implications, not a forecast.",
        "Link": page_link(context.address, query),
    }
    rows = [
        (f"{name}, continued" if at else name, text[at : at + _CELL_LENGTH])
        for name, text in items.items()
        for at in range(0, len(text), _CELL_LENGTH)
    ]
    return ResultTable(["Item", "Text"], rows)


def _sheets(context: Context) -> dict[str, ResultTable]:
    """Any warnings come first, so that the workbook opens on them."""
    comparison = Comparison.read(context)
    warnings = all_warnings(context.scenario, comparison.warnings(), context.query)
    first = {"Warnings": ResultTable(["Read this first"], [[text] for text in warnings])}
    return (first if warnings else {}) | {
        "Summary": full_table(comparison),
        "Series": _series(context, comparison.entries),
        "Parameters": _parameters(context, comparison.entries),
        "Citation": _about(context),
    }


def workbook(context: Context) -> bytes:
    budget.expect_long()
    import xlsxwriter  # slow to import, and only needed here

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, table in _sheets(context).items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            sheet.set_column(0, len(table.columns), 26)
            for row, cells in enumerate(budget.progress([table.columns, *table.rows])):
                for column, cell in enumerate(cells):
                    if isinstance(cell, str):
                        sheet.write_string(row, column, cell, None if row else bold)
                    elif cell is not None and math.isfinite(cell):
                        sheet.write_number(row, column, cell)
    return file.getvalue()
