"""CSV files and the workbook. Text stays text: no cell is ever read as a formula."""

import csv
import io
import math
import re
from collections.abc import Iterable

import numpy as np

from components.views.base import Context
from components.views.comparison import Comparison
from models.analysis.summary import counted_run
from models.base import budget, limits
from models.base.query import page_link
from models.base.result_table import Cell, ResultTable
from models.requests.compare import read_comparison
from models.scenario import quantity_fields

_FORMULA = re.compile(r"\s*[=+@]|\s*-(?![\d.]+$)|[\t\r]")


def _inert(cell: Cell) -> Cell:
    """CSV has no types; spreadsheets take a leading apostrophe to mean text."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def _written(cell: Cell) -> Cell:
    return None if isinstance(cell, float) and math.isnan(cell) else _inert(cell)


def to_csv(table: ResultTable, warnings: Iterable[str] = ()) -> bytes:
    """Any warnings stand in the first row of a last column, so that they stay with the file."""
    file = io.StringIO()
    writer = csv.writer(file, lineterminator="\n")
    said = " ".join(warnings)
    writer.writerow([*map(_inert, table.columns), *(["warnings"] if said else [])])
    for index, row in enumerate(table.rows):
        if not index % 1_000:
            budget.check()
        last = [_inert("" if index else said)] if said else []
        writer.writerow([*map(_written, row), *last])
    text = file.getvalue()
    # Excel needs the mark to read Greek letters; programs prefer plain ASCII without one.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def _sheets(context: Context) -> dict[str, ResultTable]:
    model, units, query = context.model, context.units, context.query
    entries = read_comparison(context.scenario, query)
    counted = [
        name
        for name, flows in (
            ("Cumulative new cases", model.new_case_flows),
            ("Cumulative addiction deaths", model.death_flows),
        )
        if flows
    ]
    series: list[list[Cell]] = []
    for entry in budget.progress(entries):
        run = counted_run(entry.scenario)
        totals = run.totals[:, [bool(model.new_case_flows), bool(model.death_flows)]]
        numbers = np.column_stack([run.t, run.states * units.factor, totals * units.factor])
        series += [[entry.name, *row] for row in numbers.tolist()]
    described = {p.field: (p.label, p.unit) for p in model.parameters}
    described |= {f"init.{c.name}": (f"Start: {c.label or c.name}", "") for c in model.compartments}
    described |= {"t_end": ("Horizon", model.time_unit), "order": ("Order of the derivative", "")}
    parameters: list[list[Cell]] = [
        [name, *described[name], *(e.scenario.get(name) for e in entries)]
        for name in quantity_fields(model)
    ]
    parameters.append(
        [
            "change",
            "Interventions",
            "",
            *("; ".join(c.sentence(model) for c in e.scenario.changes) for e in entries),
        ]
    )
    about = [
        ("Title", query.text("brief.title", longest=limits.TITLE)),
        ("Notes", query.text("brief.notes", longest=limits.NOTES)),
        ("Citation", str(context.paper.citation) if context.paper else "A model typed by the user"),
        ("Model text", model.text),
        ("Amounts", units.name),
        ("Caution", "These are a model's implications, not a forecast."),
        ("Link", page_link(context.address, query)),
    ]
    return {
        "Summary": Comparison(entries, units).table(),
        "Series": ResultTable(["Scenario", "Time", *model.compartment_names, *counted], series),
        "Parameters": ResultTable(
            ["Name", "Meaning", "Unit", *(entry.name for entry in entries)], parameters
        ),
        "Citation": ResultTable(["Item", "Text"], [row for row in about if row[1]]),
    }


def workbook(context: Context) -> bytes:
    budget.expect_long()
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, table in _sheets(context).items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            sheet.set_column(0, len(table.columns), 26)
            for row, cells in enumerate([table.columns, *table.rows]):
                for column, cell in enumerate(cells):
                    if isinstance(cell, str):
                        sheet.write_string(row, column, cell, None if row else bold)
                    elif cell is not None and math.isfinite(cell):
                        sheet.write_number(row, column, cell)
    return file.getvalue()
