"""Adds up the rows of each time, without counting anybody twice or passing over a gap."""

import re
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from models.base.arrays import Array, Mask
from models.data.cells import Codes, as_text, count_of, list_some, quote
from models.data.columns import Column
from models.data.labels import combined, determines
from models.data.names import is_population_name
from models.data.row_times import part_of_year

_TOTAL = re.compile(
    r"^(?:(?:grand |sub-?)?totals?|all(?![ -]other)|both|overall|world|national|nationwide"
    r"|statewide|persons|insgesamt|gesamt|ensemble|totaal|totale)\b"
    r"|\b(?:total|all (?:ages|causes|sexes|races|areas))\)?$",
    re.IGNORECASE,
)
_NATION = re.compile(
    r"(?:united states|u\.?s\.?a?|canada|australia|united kingdom|uk|deutschland|france|españa)"
    r"(?:,.*)?",
    re.IGNORECASE,
)
_DIVIDES_PEOPLE = re.compile(
    r"state|count[ry]|region|area|geo|province|district|town|city|entity|sex|gender|\bage|race",
    re.IGNORECASE,
)
_LISTS_COUNTRIES = re.compile(r"countr|entity|nation", re.IGNORECASE)
_AGES = re.compile(r"(?P<low>\d\d?)(?: ?(?:[-–]|to) ?(?P<high>\d{1,3})|\+)(?: years)?")
_ROUNDING = 0.03  # by which published parts may differ from their total


def _by_time(column: Column, rows: Codes, slots: Codes, values: Array) -> tuple[Codes, Array]:
    """The column's codes among these rows, and the sum for each slot (row) and code (column)."""
    import pandas as pd

    table = pd.Series(values).groupby([slots, column.codes[rows]]).sum(min_count=1).unstack()
    return table.columns.to_numpy(), table.to_numpy()


def without_totals(
    column: Column, rows: Codes, slots: Codes, values: Array, notes: list[str], warnings: list[str]
) -> Mask:
    """Which rows are parts. `slots` numbers their times, and `values` is their main measure."""
    codes = np.unique(column.codes[rows])
    labels = {code: as_text(column.written[code])[-200:] for code in codes.tolist()}
    totals = [code for code, label in labels.items() if _TOTAL.search(label)]
    if 2 < len(codes) <= 5e6 / (slots.max() + 1):
        by_time = _by_time(column, rows, slots, values)
        totals = totals or _unnamed_total(column, labels, *by_time, warnings)
        warnings += _excess(column, labels, totals, *by_time)
    warnings += _overlapping_ages(column, labels.values())
    if not 0 < len(totals) < len(codes):
        return np.ones(len(rows), bool)
    listed = list_some([quote(labels[code]) if labels[code] else "empty" for code in totals])
    notes.append(f"The sum over {quote(column.name)} leaves out its total rows: {listed}.")
    return ~np.isin(column.codes[rows], totals)


def _unnamed_total(
    column: Column, labels: dict[int, str], codes: Codes, table: Array, warnings: list[str]
) -> list[int]:
    """A country among its regions, "A and B" beside both, or an empty label.

    Any other is only pointed out.
    """
    known = np.nan_to_num(table)
    largest = int(known.sum(axis=0).argmax())
    code, present = int(codes[largest]), np.isfinite(table[:, largest])
    own = known[present, largest]
    rest = known[present].sum(axis=1) - own
    nations = [each for each, label in labels.items() if _NATION.fullmatch(label)]
    if nations == [code] and not _LISTS_COUNTRIES.search(column.name):
        return [code]
    members = labels[code].split(" and ")
    if len(members) > 1 and set(members) <= set(labels.values()):
        return [code]
    if rest.any() and np.allclose(own[rest > 0], rest[rest > 0], rtol=_ROUNDING):
        if not labels[code] or code in nations:
            return [code]
        warnings.append(
            f"{quote(labels[code])} is as large as the rest of {quote(column.name)} together. If "
            "it is their total, the sum counts everybody twice."
        )
    return []


def _excess(
    column: Column, labels: dict[int, str], totals: list[int], codes: Codes, table: Array
) -> list[str]:
    """Parts that come to more than their total overlap, as continents do with their countries."""
    is_total = np.isin(codes, totals)
    if not is_total.any() or is_total.all():
        return []
    known = np.nan_to_num(table)
    largest = int((known.sum(axis=0) * is_total).argmax())
    given = np.isfinite(table[:, largest])
    total, parts = known[given, largest].sum(), known[given][:, ~is_total].sum()
    if not parts > (1 + _ROUNDING) * total > 0:
        return []
    return [
        f"The parts of {quote(column.name)} add up to {parts / total:.3g} times their total, "
        f"{quote(labels[int(codes[largest])])}, so they overlap and the sum counts some people "
        "twice. Choose the total, or parts that do not overlap."
    ]


def _overlapping_ages(column: Column, labels: Iterable[str]) -> list[str]:
    matches = filter(None, map(_AGES.fullmatch, labels))
    groups = sorted((int(m["low"]), int(m["high"] or 999), m[0]) for m in matches)
    return [
        f"In {quote(column.name)}, {quote(first)} and {quote(second)} overlap, so the sum counts "
        "some people twice."
        for (_, high, first), (low, _, second) in pairwise(groups)
        if low < high
    ][:1]


def add_up(
    measure: Column, summed: tuple[Column, ...], rows: Codes, slots: Codes, size: int
) -> Array:
    """The sum in each of `size` slots. It is missing where any of its parts is."""
    import pandas as pd

    frame = pd.DataFrame({"slot": slots, "value": measure.numbers[rows]})
    if is_population_name(measure.name):
        # One population stands beside every cause of death, and is counted once.
        keys = {column: column.codes[rows] for column in summed}
        values = pd.factorize(frame["value"], use_na_sentinel=False)[0]
        for column in summed:
            others = [codes for each, codes in keys.items() if each is not column]
            is_repeated = determines(combined([slots, *others]), values)
            if is_repeated and not _DIVIDES_PEOPLE.search(column.name):
                del keys[column]
        frame = frame[~pd.Series(combined([slots, *keys.values()])).duplicated()]
    groups = frame.groupby("slot")["value"]
    sums = groups.sum().where(groups.count() == groups.size())
    return sums.reindex(range(size)).to_numpy()


def incomplete(
    summed: tuple[Column, ...], slots: Codes, size: int, notes: list[str], warnings: list[str]
) -> Mask:
    """The slots whose sums are missing for want of rows: years that lack some of their months."""
    parts = np.bincount(slots, minlength=size)
    short = (parts > 0) & (parts < parts.max())
    periods = {part_of_year(column) for column in summed} - {None}
    if periods == {"week"}:
        short &= parts < parts.max() * 52 / 53
    if short.any() and periods:
        notes.append(f"Left out {count_of(int(short.sum()), 'incomplete year')} as missing.")
        return short
    if short.any():
        warnings.append(
            f"In {count_of(int(short.sum()), 'sum')}, some of the {parts.max()} parts have no "
            "row and count as zero. If the source leaves out suppressed rows, those sums are "
            "too low."
        )
    return np.zeros(size, bool)
