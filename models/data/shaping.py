"""Reduces a table to one row a time: filtered, added up or counted, and never pooled unsaid."""

import math
import re
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from models.base.arrays import Array
from models.data import sums
from models.data.cells import Codes, as_text, count_of, list_some, quote
from models.data.choices import ask
from models.data.columns import Column
from models.data.counting import period_numbers, period_starts
from models.data.grid import Reading, read_grid
from models.data.labels import combined, determines
from models.data.long_table import LongTable, Shaping, long_table
from models.data.names import is_count_name, is_rate_name, is_remark_name, months_counted, rate_base
from models.data.scales import is_about_scale, scale_of_names
from models.data.series import MOST_VALUES, Period, Series
from models.data.spans import spanned_months
from models.errors import InputError

Times = tuple[float, ...] | tuple[date, ...]

_MOST_SPLIT = 500


def read_series(data: bytes, reading: Reading, shaping: Shaping, pool: bool = False) -> Series:
    return shape(long_table(read_grid(data, reading), shaping, reading.dates), shaping, pool)


@dataclass
class _Selection:
    """The rows that are kept and have a time. `kept` has those without one too."""

    table: LongTable
    kept: Codes
    rows: Codes
    times: Array
    dated: bool
    notes: list[str]
    warnings: list[str] = field(default_factory=list)

    @property
    def slots(self) -> Codes:
        return np.unique(self.times, return_inverse=True)[1]

    @property
    def captions(self) -> list[str]:
        """The texts that all the rows share, such as their unit."""
        columns = [c for c in self.table.grid.columns if not is_remark_name(c.name)]
        shared = [c for c in columns if c.kind == "text" and np.ptp(c.codes[self.rows]) == 0]
        return [column.labels(self.rows[:1])[0] for column in shared]

    def codes(self, *columns: Column | None) -> list[Codes]:
        return [column.codes[self.rows] for column in columns if column is not None]


def shape(table: LongTable, shaping: Shaping, pool: bool = False) -> Series:
    """Rows that share a time are refused with the choices left, or with `pool` warned of."""
    selection = _select(table)
    period = table.times.period if selection.dated else None
    if shaping.count:
        times, values = _counted(selection, shaping.count)
        period = shaping.count
    else:
        times, values = _measured(selection, pool and not table.summed and not table.split)
    if len(times) * len(values) > MOST_VALUES * 2:
        raise InputError(
            f"The series hold more than {MOST_VALUES * 2:,} values, which is the limit. Keep "
            "fewer rows with data.where.",
            "data.where",
        )
    window, period = _window(selection, shaping, list(values), period)
    captions = selection.captions
    titled = [note for note in selection.notes if is_about_scale(note)]
    selection.warnings += scale_of_names([*captions, *list(values)[:50]]) or titled
    return Series(
        time_column=table.times.name,
        times=times,
        values={name: _with_gaps(column) for name, column in values.items()},
        period=period,
        window=window,
        bases={} if shaping.count else _bases(list(values), captions),
        selection=_described(table, selection.kept),
        warnings=tuple(selection.warnings),
        notes=tuple(note for note in selection.notes if note not in titled),
    )


def _with_gaps(values: Array) -> tuple[float | None, ...]:
    return tuple(value if math.isfinite(value) else None for value in values.tolist())


def _select(table: LongTable) -> _Selection:
    kept, warnings = table.rows(), list(table.times.warnings)
    if not kept.size:
        names = " and ".join(quote(column.name) for column in table.wanted)
        raise InputError(f"No row has the chosen {names} together.", "data.where")
    times, dated = table.times.of(kept)
    known = np.isfinite(times)
    if not known.any():
        raise InputError("No row has a time.", "data.time")
    if not known.all():
        labels = table.times.columns[-1].labels(kept[~known])
        warnings.append(
            f"Left out {count_of(int((~known).sum()), 'row')} whose time is missing or of "
            f"another kind: {list_some([quote(each) for each in labels[:20]], len(labels))}."
        )
    return _Selection(table, kept, kept[known], times[known], dated, list(table.notes), warnings)


def _described(table: LongTable, kept: Codes) -> str:
    parts = []
    for label in table.roles.labels:
        labels = [text for text in label.labels(kept) if text]
        filtered = any(table.roles.repeats.get(each, each) is label for each in table.wanted)
        if label in table.summed and not filtered:
            parts.append(f"every {label.name} added up")
        elif filtered and labels:
            parts.append(list_some(labels) + " added up" * (label in table.summed))
    return "; ".join(parts)[:300]


def _groups(selection: _Selection) -> dict[str, Codes]:
    """The positions among the selected rows that belong to each series of a split."""
    split = selection.table.split
    if split is None:
        return {"": np.arange(len(selection.rows))}
    (codes,) = selection.codes(split)
    distinct = np.unique(codes).tolist()
    if len(distinct) > _MOST_SPLIT:
        raise ask(
            f"{quote(split.name)} has more than {_MOST_SPLIT} values. Choose some with data.where.",
            "data.where",
            {split.name: split.labels(selection.rows)},
        )
    return {as_text(split.written[c]) or "Unnamed": np.flatnonzero(codes == c) for c in distinct}


def _counted(selection: _Selection, period: Period) -> tuple[Times, dict[str, Array]]:
    # The whole list gives the span: a month in which no chosen case fell counts zero.
    clock = selection.table.times
    span = clock.days if selection.dated else clock.numbers
    span = np.array([np.nanmin(span), np.nanmax(span)])
    first, last = period_numbers(span, selection.dated, period).tolist()
    starts = period_starts(first, last, period)
    slots = period_numbers(selection.times, selection.dated, period) - first
    selection.notes.append(f"Each row was counted as one case, by {period} of {quote(clock.name)}.")
    if selection.dated and period != "day":
        begin, end = (date.fromordinal(int(day)) for day in span)
        selection.notes.append(
            f"The list runs from {begin} to {end}, so its first and last {period} may be partial."
        )
    return starts, {
        name or "count": np.bincount(slots[group], minlength=len(starts)).astype(float)
        for name, group in _groups(selection).items()
    }


def _measured(selection: _Selection, pool: bool) -> tuple[Times, dict[str, Array]]:
    table = selection.table
    if not table.roles.measures:
        raise InputError(
            "No column holds numbers besides the time. If each row is one case, count the rows "
            "with data.count.",
            "data.count",
        )
    key = combined([selection.slots, *selection.codes(*table.summed, table.split)])
    if key.max() + 1 < len(key):
        return _pooled(selection, pool)
    _refuse_mixed_periods(selection)
    _warn_of_splices(selection)
    _warn_of_second_clock(selection)
    measures = _addable(selection)
    if table.split:
        measures = [m for m in measures if np.isfinite(m.numbers[selection.rows]).any()] or measures
    _drop_totals(selection, max(measures, key=_prominence))

    distinct, slots = np.unique(selection.times, return_inverse=True)
    values = {}
    for label, group in _groups(selection).items():
        rows, size = selection.rows[group], len(distinct)
        gaps = sums.incomplete(
            table.summed, slots[group], size, selection.notes, selection.warnings
        )
        for measure in measures:
            name = f"{label}: {measure.name}" if label and len(measures) > 1 else label
            total = sums.add_up(measure, table.summed, rows, slots[group], size)
            values[name or measure.name] = np.where(gaps, np.nan, total)
    if table.split:
        values = {name: v for name, v in values.items() if np.isfinite(v).any()} or values
    if table.summed and any(np.isnan(column).any() for column in values.values()):
        selection.notes.append("A sum with a missing or suppressed part is missing.")
    return _as_times(distinct, selection.dated), values


def _as_times(times: Array, dated: bool) -> Times:
    if dated:
        return tuple(date.fromordinal(int(day)) for day in times)
    return tuple(times.tolist())


def _open_labels(selection: _Selection) -> dict[str, list[str]]:
    """The labels that still vary, other than along with the time or with what is added up."""
    table, kept = selection.table, selection.kept
    settled = [column.codes[kept] for column in (*table.summed, table.split) if column]
    if len(selection.rows) == len(kept):
        settled.append(selection.slots)
    return {
        label.name: labels
        for label in table.roles.labels
        if len(labels := label.labels(kept)) > 1
        and not any(determines(codes, label.codes[kept]) for codes in settled)
    }


def _pooled(selection: _Selection, pool: bool) -> tuple[Times, dict[str, Array]]:
    choices = _open_labels(selection)
    names = list_some([quote(name) for name in choices])
    shared = f"{len(selection.rows):,} rows share {count_of(selection.slots.max() + 1, 'time')}"
    if not pool:
        advice = (
            f". They differ in {names}: choose one value of each with data.where, or add them up "
            "with data.sum."
            if choices
            else ", and no column tells them apart. If each row is one case, count them with "
            "data.count. Otherwise keep one series in the file, or add a column that names each."
        )
        raise ask(shared + advice, "data.where", choices)
    reason = (
        f"although they differ in {names}. Choose one value of each, or add them up"
        if choices
        else "because no column tells them apart. They may be different series"
    )
    selection.warnings.append(f"{shared}, and are pooled as repeats of one measurement {reason}.")
    order = np.argsort(selection.times, kind="stable")
    rows = selection.rows[order]
    values = {measure.name: measure.numbers[rows] for measure in selection.table.roles.measures}
    return _as_times(selection.times[order], selection.dated), values


def _refuse_mixed_periods(selection: _Selection) -> None:
    """A year shares its time with its quarters. Where a label tells them apart, it is asked for."""
    clock, kept = selection.table.times, selection.kept
    is_mixed = np.isfinite(clock.days[kept]).any() and np.isfinite(clock.numbers[kept]).any()
    if is_mixed and (choices := _open_labels(selection)):
        raise ask(
            f"Whole years and parts of years share {quote(clock.name)}. Choose one value of "
            f"{list_some([quote(name) for name in choices])} with data.where.",
            "data.where",
            choices,
        )


def _warn_of_splices(selection: _Selection) -> None:
    table = selection.table
    for label in table.roles.labels if not table.summed and not table.split else ():
        if len(labels := label.labels(selection.rows)) > 1:
            listed = list_some([quote(text) for text in labels[:20]], len(labels))
            selection.warnings.append(f"{quote(label.name)} changes along the series: {listed}.")


def _warn_of_second_clock(selection: _Selection) -> None:
    """Tables that stand side by side each have their own time column, under the same name."""
    table = selection.table
    clock = table.times.columns[0]
    for column in table.grid.columns:
        is_namesake = column.name.casefold().startswith(f"{clock.name.casefold()} (")
        if is_namesake and column.name[-2].isdecimal() and column.cells != clock.cells:
            selection.warnings.append(
                f"{quote(column.name)} holds other times than {quote(clock.name)}. For the "
                "columns that belong to it, choose it as the time column."
            )


def _addable(selection: _Selection) -> list[Column]:
    table = selection.table
    if not any(len(column.labels(selection.rows)) > 1 for column in table.summed):
        return list(table.roles.measures)
    captions = [text for text in selection.captions if len(text) < 100]
    if any(map(months_counted, captions)) and table.times.period is None and not selection.dated:
        raise InputError(
            "Rolling totals overlap, so they cannot be added up into years. Keep one month with "
            "data.where.",
            "data.sum",
        )
    rate = None
    if _main_values([each.name for each in table.roles.measures]):
        summed = [text for column in table.summed for text in column.labels(selection.rows)[:50]]
        rate = next(
            (text for text in (*captions, *summed) if is_rate_name(text) or rate_base(text)), None
        )
    counts = [each for each in table.roles.measures if not is_rate_name(each.name)]
    if rate or not counts:
        raise InputError(
            f"{quote(rate or table.roles.measures[0].name)} is a rate or a share, and those "
            "cannot be added up. Choose counts, or one group.",
            "data.sum",
        )
    if rates := [quote(each.name) for each in table.roles.measures if each not in counts]:
        selection.notes.append(f"Rates and shares cannot be added up: left out {list_some(rates)}.")
    return counts


def _prominence(measure: Column) -> tuple[bool, int]:
    """A total shows best in a count that varies much, and not in a column such as a rank."""
    return is_count_name(measure.name), len(measure.written)


def _drop_totals(selection: _Selection, measure: Column) -> None:
    for column in selection.table.summed:
        rows = selection.rows
        parts = sums.without_totals(
            column,
            rows,
            selection.slots,
            measure.numbers[rows],
            selection.notes,
            selection.warnings,
        )
        selection.rows, selection.times = rows[parts], selection.times[parts]


def _window(
    selection: _Selection, shaping: Shaping, names: list[str], period: Period | None
) -> tuple[int, Period | None]:
    stated = {months_counted(text) for text in selection.captions} - {None}
    stated = stated or {months_counted(name) for name in names}
    if selection.dated and not shaping.count and stated <= {None}:
        stated = {spanned_months(selection.table, selection.rows, selection.warnings)}
    months = stated.pop() if len(stated) == 1 and selection.dated and not shaping.count else None
    window = shaping.window or months or 1
    if months == window:
        period = "month"
    if window > 1:
        selection.notes.append(
            f"Each value counts the {window} {period or 'period'}s that end with its own"
            + (", as the table says." if months == window else ".")
        )
    return window, period


def _main_values(names: list[str]) -> list[str]:
    """The columns whose meaning is told by a label, such as the unit, and not by their name."""
    return [
        n
        for n in names
        if len(names) == 1 or re.search("valu|valeur|^val$|^estimate$", n, re.IGNORECASE)
    ]


def _bases(names: list[str], captions: list[str]) -> dict[str, float]:
    bases = {name: base for name in names if (base := rate_base(name))}
    if shared := next(filter(None, map(rate_base, captions)), None):
        rates = [name for name in names if re.search(r"\brate$", name, re.IGNORECASE)]
        bases = dict.fromkeys(_main_values(names) + rates, shared) | bases
    return bases
