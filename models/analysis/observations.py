"""A table's columns lined up with a model: their times, and what in the model they observe."""

import datetime
import re
from dataclasses import dataclass, replace

import numpy as np
from dateutil.relativedelta import relativedelta

from models.analysis.trajectory import simulate
from models.base import budget, limits
from models.base.arrays import Array
from models.base.numbers import quoted
from models.base.query import Query, blame
from models.data.table import Table, read_table
from models.data.workbook import is_workbook
from models.errors import InputError
from models.model import Model
from models.scenario import Scenario, read_people

DAYS = {"days": 1.0, "weeks": 7.0, "months": 365.25 / 12, "years": 365.25}
_QUICK_BYTES = 5_000


@dataclass(frozen=True)
class Target:
    """A sum of compartments, or a sum of flows counted over each row's period."""

    text: str
    label: str
    compartments: tuple[int, ...] = ()
    flows: tuple[int, ...] = ()


@dataclass(frozen=True)
class Observed:
    """`ends` closes the period that each of the times `t` opens."""

    column: str
    target: Target
    t: Array
    ends: Array
    values: Array


@dataclass(frozen=True)
class Observations:
    """`people` is the number of people to one unit of the model."""

    series: tuple[Observed, ...]
    people: float
    notes: tuple[str, ...]

    @property
    def horizon(self) -> float:
        last = max(float((s.ends if s.target.flows else s.t).max()) for s in self.series)
        return max(last, limits.SHORTEST_HORIZON)


def read_upload(data: bytes, query: Query) -> Table:
    """Uploads are never cached or stored: each request reads its own."""
    if len(data) > _QUICK_BYTES or is_workbook(data):
        budget.expect_long()  # the reader cannot be interrupted
    names = ("decimal", "dates", "encoding", "sheet")
    options = {name: query.text(f"data.{name}") or None for name in names}
    try:
        return read_table(data, **options)
    except InputError as error:
        if error.field not in names:
            raise
        field = f"data.{error.field}"
        raise InputError(error.message.replace(f"“{error.field}”", field), field) from None


def targets(model: Model) -> list[Target]:
    """What the page offers; the API takes any sum of compartments."""
    texts = list(model.compartment_names)
    texts += ["+".join(names) for names in (model.focus, model.affected, texts) if len(names) > 1]
    texts += (["flow.new"] if model.new_case_flows else []) + (
        ["flow.deaths"] if model.death_flows else []
    )
    texts += [f"{flow.source}->{flow.target}" for flow in model.flows]
    return [parse_target(text, model) for text in dict.fromkeys(texts)]


def parse_target(text: str, model: Model) -> Target:
    """Read `A`, `E+A`, `A->Q`, `flow.new` or `flow.deaths`."""
    text = text.strip()
    groups = {
        "flow.new": ("New cases", model.new_case_flows),
        "flow.deaths": ("Addiction deaths", model.death_flows),
    }
    if "->" in text:
        ends = tuple(end.strip() for end in text.split("->", 1))
        flows = tuple(i for i, flow in enumerate(model.flows) if (flow.source, flow.target) == ends)
        labels = " and ".join(filter(None, (model.flows[index].label for index in flows)))
        arrow = f"{ends[0]} → {ends[1]}".strip()
        groups[text] = (f"{arrow} ({labels})" if labels else arrow, flows)
    if text in groups:
        label, flows = groups[text]
        if not flows:
            raise InputError(f"This model has no flow {quoted(text)}.", "observe")
        return Target(text, f"{label} per period", flows=flows)
    names = list(dict.fromkeys(re.split(r"[+\s]+", text)))
    indices = tuple(model.index(name, "observe") for name in names)
    label = model.compartments[indices[0]].label if len(names) == 1 else ""
    return Target("+".join(names), f"{label} ({names[0]})" if label else " + ".join(names), indices)


def _months_apart(dates: list[datetime.date]) -> Array | None:
    """Whole months from the first date, if the dates are a monthly, quarterly or yearly series."""
    month_ends = all((date + datetime.timedelta(days=1)).day == 1 for date in dates)
    if len({date.day for date in dates}) > 1 and not month_ends:
        return None
    months = np.array([12.0 * date.year + date.month for date in dates])
    return months - months.min()


def _period(times: Array) -> float:
    gaps = np.diff(np.unique(times))
    return float(gaps.min()) if gaps.size else 1.0


def _clock(table: Table, column: int, rows: list[int], unit: str) -> tuple[Array, Array, str]:
    """Each row's time in the model, the end of its period, and a sentence on how it was read."""
    cells, name = [table.rows[row][column] for row in rows], table.columns[column]
    if dates := [cell for cell in cells if isinstance(cell, datetime.date)]:
        first, months = min(dates), _months_apart(dates)
        note = f"Time 0 is {first.isoformat()}, and the model's time is in {unit}."
        if months is not None and unit in ("months", "years"):
            per = 12 if unit == "years" else 1
            return months / per, (months + _period(months)) / per, note
        days = np.array([float((date - first).days) for date in dates])
        ends = days + _period(days)
        if months is not None and max(dates).year < 9000:
            step = relativedelta(months=int(_period(months)))
            ends = np.array([float((date + step - first).days) for date in dates])
        return days / DAYS[unit], ends / DAYS[unit], note
    t = np.array(cells, dtype=float)
    note = f"{quoted(name)} is taken as the model's time as it stands."
    if t.min() >= 1800 and t.max() <= 2200:
        note = (
            f"{quoted(name)} holds years: time 0 is {t.min():g}, and the model's time is in {unit}."
        )
        t = (t - t.min()) * DAYS["years"] / DAYS[unit]
    if t.min() < 0 or t.max() > limits.HORIZON / 2:
        raise InputError(
            f"The times in {quoted(name)} must lie between 0 and {limits.HORIZON / 2:g}.",
            "data.time",
        )
    return t, t + _period(t), note


def time_column(table: Table, query: Query) -> int:
    name = query.text("data.time") or table.time_column
    if not name:
        raise InputError(
            "No column looks like time. Choose one that holds numbers or dates.", "data.time"
        )
    with blame("data.time"):
        column = table.column(name)
    if table.kinds[column] == "text":
        raise InputError(f"{quoted(name)} holds text, not numbers or dates.", "data.time")
    return column


def read_unit(model: Model, query: Query) -> str:
    return query.choice("data.unit", DAYS, model.time_unit or "years")


def align(table: Table, scenario: Scenario, query: Query) -> Observations:
    model = scenario.model
    if "observe" not in query:
        raise InputError(
            "Say what a column observes, as observe=<column>:<compartment>. The columns are: "
            f"{', '.join(table.columns)}.",
            "observe",
        )
    clock = time_column(table, query)
    rows = [index for index, row in enumerate(table.rows) if row[clock] is not None]
    if not rows:
        raise InputError("No row has a time.", "data.time")
    t, ends, note = _clock(table, clock, rows, read_unit(model, query))
    series, people = [], read_people(scenario, query)
    for entry in query.all("observe"):
        with blame("observe", entry):
            name, colon, target = entry.rpartition(":")
            if not colon:
                raise InputError(f"Write {quoted(entry)} as <column>:<compartment>.")
            column = table.column(name)
            if table.kinds[column] != "number" or column == clock:
                raise InputError(f"{quoted(name)} holds no numbers to fit.")
            values = np.array([table.rows[row][column] for row in rows], dtype=float)
            known = np.isfinite(values)
            if not known.any() or values[known].min() < 0:
                raise InputError(f"{quoted(name)} is empty or holds negative numbers of people.")
            observed = parse_target(target, model)
        # A typed model is only presumed to be in shares, and a free start can take any scale.
        rescalable = bool(model.text) and "init." in query.text("free")
        if scenario.in_shares and people == 1 and values[known].max() > 10 and not rescalable:
            raise InputError(
                f"{quoted(name)} seems to count people, but the model is in shares. Give the "
                "size of the population (show.people).",
                "show.people",
            )
        series.append(
            Observed(table.columns[column], observed, t[known], ends[known], values[known])
        )
    notes = [note]
    if any(item.target.flows for item in series):
        notes.append("A flow is counted from each row's time to the next period's.")
    return Observations(tuple(series), people, tuple(notes))


def predict(scenario: Scenario, observations: Observations) -> list[Array]:
    """What the model gives for each observed value."""
    series = observations.series
    counters = tuple(item.target.flows for item in series if item.target.flows)
    times = np.concatenate([item.t for item in series] + [s.ends for s in series if s.target.flows])
    times = np.unique(times)
    run = simulate(replace(scenario, t_end=observations.horizon), times, counters)
    predictions = []
    for item in series:
        at = np.searchsorted(times, item.t)
        if item.target.flows:
            total = run.totals[:, counters.index(item.target.flows)]
            predictions.append(total[np.searchsorted(times, item.ends)] - total[at])
        else:
            predictions.append(run.states[at][:, item.target.compartments].sum(axis=1))
    return [observations.people * values for values in predictions]
