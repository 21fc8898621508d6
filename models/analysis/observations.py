"""A table's series lined up with a model, and what the model gives for each of their values."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.analysis.batch import simulate_many
from models.analysis.data_times import DataTimes, data_times
from models.analysis.targets import Target, parse_target
from models.analysis.trajectory import simulate
from models.base import limits
from models.base.arrays import Array, Mask
from models.base.clock import Clock, date_text
from models.base.numbers import quoted, rounded
from models.data.cells import Codes, count_of
from models.data.dataset import Dataset
from models.data.names import is_population_name
from models.data.series import Series
from models.errors import InputError
from models.scenario import Scenario


@dataclass(frozen=True)
class Link:
    """A column and what it counts. `per` is the base of a rate, and 0 for a plain count."""

    column: str
    target: Target
    per: float | None = None


@dataclass(frozen=True)
class Setting:
    """`unit` is that of the model's time, where it is not the scenario's own.

    The population is that of a column, or else the number `people`. With `free_scale`, the
    starting values are being fitted and can take the scale of the data.
    """

    unit: str = ""
    population: str | None = None
    people: float | None = None
    free_scale: bool = False


@dataclass(frozen=True)
class Observed:
    """`scale` turns the model's units into the column's, and `per` is a rate's base.

    `rows` are the values' places in their series.
    """

    column: str
    target: Target
    t: Array
    begins: Array
    ends: Array
    values: Array
    scale: Array
    rows: Codes
    per: float = 0.0

    def only(self, kept: Mask) -> "Observed":
        arrays = ("t", "begins", "ends", "values", "scale", "rows")
        return replace(self, **{name: getattr(self, name)[kept] for name in arrays})

    def at(self, times: Array) -> "Observed":
        """The same measure at other times, for drawing the model between and beyond the data."""
        return replace(
            self,
            t=times,
            begins=(times - np.mean(self.t - self.begins)).clip(0),
            ends=times + np.mean(self.ends - self.t),
            values=np.full(len(times), np.nan),
            scale=np.interp(times, self.t, self.scale),
            rows=np.zeros(len(times), np.intp),
        )

    @property
    def overlap(self) -> float:
        """In how many of the values the same event is counted."""
        if not self.target.flows:
            return 1.0
        _, first = np.unique(self.t, return_index=True)
        begins, ends = self.begins[first], self.ends[first]
        fresh = ends - np.maximum(begins, np.append(-np.inf, ends[:-1]))
        return round(float((ends - begins).sum() / fresh.sum()), 6)


@dataclass(frozen=True)
class Observations:
    """`people` is the population, where a column or the user gave one to a model in shares."""

    series: tuple[Observed, ...]
    clock: Clock
    people: float | None = None
    population: str | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @cached_property
    def times(self) -> Array:
        """Every time at which the model is needed."""
        needed = [np.append(s.begins, s.ends) if s.target.flows else s.t for s in self.series]
        return np.unique(np.concatenate(needed))

    @property
    def horizon(self) -> float:
        return max(float(self.times[-1]), limits.SHORTEST_HORIZON)

    @cached_property
    def counters(self) -> tuple[tuple[int, ...], ...]:
        return tuple(dict.fromkeys(item.target.flows for item in self.series if item.target.flows))

    @cached_property
    def values(self) -> Array:
        return np.concatenate([item.values for item in self.series])

    def dating(self, scenario: Scenario) -> Scenario:
        """The scenario on the data's calendar, if they have one."""
        if self.clock.start is None or self.clock == scenario.clock:
            return scenario
        model = scenario.model.dated(date_text(self.clock.start), self.clock.unit)
        return replace(scenario, model=model)

    def split(self, values: Array) -> list[Array]:
        """An array along all the values, cut into one for each series."""
        return np.split(values, np.cumsum([len(item.t) for item in self.series])[:-1], axis=-1)

    def read_off(self, states: Array) -> Array:
        """The values that runs give. Their axes are run, time, and compartment or counter."""
        parts = []
        for item in self.series:
            flows = item.target.flows
            first = np.searchsorted(self.times, item.begins if flows else item.t)
            values = states[:, :, item.target.compartments].sum(axis=2)[:, first]
            if flows:
                total = states[:, :, self.counters.index(flows) - len(self.counters)]
                values += total[:, np.searchsorted(self.times, item.ends)] - total[:, first]
            parts.append(values * item.scale)
        return np.concatenate(parts, axis=1)


def line_up(
    series: Series, scenario: Scenario, links: list[Link], setting: Setting
) -> Observations:
    counts_flows = any(link.target.flows for link in links)
    clock = Clock(setting.unit or scenario.clock.unit or "years", scenario.clock.start)
    times = data_times(series, clock, counts_flows)
    notes, warnings = [times.note], list(series.warnings)
    column = _population_column(series, scenario, links, setting)
    own_people = scenario.model.people if scenario.model.people > 1 else None
    population = _population(series, column, times.t, setting.people or own_people)

    observed = []
    for link in links:
        values = np.array(series.values[link.column], dtype=float)
        if not np.isfinite(values).any() or np.nanmin(values) < 0:
            raise InputError(
                f"{quoted(link.column)} is empty or holds negative numbers of people.", "observe"
            )
        per = _base(series, link, scenario)
        scale = _scale(link, per, values, population, scenario, setting, warnings)
        rows = np.arange(len(values))
        t = times.t if link.target.flows else times.moments
        whole = Observed(
            link.column, link.target, t, times.begins, times.ends, values, scale, rows, per
        )
        observed.append(_from_time_zero(whole.only(np.isfinite(values)), times, warnings))
        warnings += _sparse_flow(observed[-1])
        if per:
            notes.append(f"{quoted(link.column)} is taken as a rate per {rounded(per)} people.")
    if column:
        notes.append(f"The population is that of {quoted(column)}.")
    elif own_people and not setting.people:
        notes.append(f"The population is the model's own, {rounded(own_people)}.")
    if counts_flows and series.window == 1:
        notes.append("A flow is counted over each row's period, and drawn where that begins.")
    elif counts_flows:
        notes.append(f"Each value counts the {series.window} periods that end with its own.")
    if series.window > 1 and not all(link.target.flows for link in links):
        warnings.append(
            f"Each value counts {series.window} periods, but is compared with a level at one "
            "moment. If it counts events such as deaths, observe a flow."
        )
    people = float(population[-1]) if population is not None and scenario.in_shares else None
    return Observations(tuple(observed), times.clock, people, column, tuple(notes), tuple(warnings))


def _base(series: Series, link: Link, scenario: Scenario) -> float:
    if link.per is not None:
        return link.per
    in_percent = scenario.in_shares and any(
        word in link.column.lower() for word in ("%", "percent")
    )
    return series.bases.get(link.column, 100.0 if in_percent else 0.0)


def _population_column(
    series: Series, scenario: Scenario, links: list[Link], setting: Setting
) -> str | None:
    """The user's, or the table's own where the model cannot do without one."""
    if setting.population or setting.people:
        return setting.population
    rates = [bool(_base(series, link, scenario)) for link in links]
    if all(rates) if scenario.in_shares else not any(rates):
        return None
    if scenario.in_shares and setting.free_scale:
        return None
    observed = {link.column for link in links}
    found = (name for name in series.values if is_population_name(name) and name not in observed)
    return next((name for name in found if any(series.values[name])), None)


def _population(series: Series, column: str | None, t: Array, people: float | None) -> Array | None:
    if column is None:
        return None if people is None else np.full(len(t), people)
    sizes = np.array(series.values[column], dtype=float)
    known = np.isfinite(sizes)
    if not known.any() or sizes[known].min() <= 0:
        raise InputError(
            f"{quoted(column)} is empty or holds zero, so it is no population.", "data.population"
        )
    return np.where(known, sizes, np.interp(t, t[known], sizes[known]))


def _scale(
    link: Link,
    per: float,
    values: Array,
    population: Array | None,
    scenario: Scenario,
    setting: Setting,
    warnings: list[str],
) -> Array:
    ones = np.ones(len(values))
    if population is not None:
        if scenario.in_shares:
            return per * ones if per else population
        return per / population if per else ones
    if scenario.in_shares and (link.per or not setting.free_scale):
        if not per and np.nanmax(values) > 10:
            raise InputError(
                f"{quoted(link.column)} seems to count people, but the model is in shares. Give "
                "the size of the population (show.people), or its column (data.population).",
                "show.people",
            )
        return ones * (per or 1)
    if link.per and sum(scenario.start):
        warnings.append(
            f"No population was given for the rate {quoted(link.column)}, so it is the model's "
            f"own at the start, {rounded(sum(scenario.start))}."
        )
        return ones * per / sum(scenario.start)
    if per:
        warnings.append(
            f"{quoted(link.column)} is a rate, but no population was given, so the model's "
            f"numbers stand for a population of {rounded(per)}."
        )
    return ones


def _from_time_zero(item: Observed, times: DataTimes, warnings: list[str]) -> Observed:
    kept = (item.begins if item.target.flows else item.t) >= 0
    if kept.all():
        return item
    start = f"the scenario's start, {times.clock.words(0)}"
    if not kept.any():
        raise InputError(f"All of {quoted(item.column)} begins before {start}.", "data.time")
    early = count_of(int((~kept).sum()), "value")
    warnings.append(f"Left out {early} of {quoted(item.column)} from before {start}.")
    return item.only(kept)


def _sparse_flow(item: Observed) -> list[str]:
    """Yearly totals may stand in a table of quarters, with the rows between left empty."""
    periods = np.diff(item.t) / (item.ends - item.begins)[:-1]
    if not item.target.flows or len(periods) < 2 or periods.min() < 1.5:
        return []
    count = round(float(periods.min()))
    return [
        f"{quoted(item.column)} has a value only every {count} periods, and each is taken to "
        f"count just one. If it counts all {count}, give it a table of its own."
    ]


def line_up_dataset(dataset: Dataset, scenario: Scenario) -> Observations:
    links = [Link(column, parse_target(text, scenario.model)) for column, text in dataset.observe]
    return line_up(dataset.series, scenario, links, Setting(population=dataset.population or None))


def predict(scenario: Scenario, observations: Observations) -> list[Array]:
    """What the model gives for each observed value, series by series."""
    scenario = replace(scenario, t_end=observations.horizon)
    run = simulate(scenario, observations.times, observations.counters)
    states = np.hstack([run.states, run.totals])
    return observations.split(observations.read_off(states[None])[0])


def curve(scenario: Scenario, item: Observed) -> tuple[Array, Array]:
    """The times and values of the model's line for a column, as far as the horizon allows.

    Levels are drawn between the data too, so that a spike between two is not hidden.
    """
    first, last = 0.0, scenario.t_end
    if item.target.flows:
        first = float(np.mean(item.t - item.begins))
        last = max(last - float(np.mean(item.ends - item.t)), float(item.t.max()))
    line = item.at(np.union1d(np.linspace(first, last, 240), item.t[:: len(item.t) // 200 + 1]))
    return line.t, predict(scenario, Observations((line,), scenario.clock))[0]


def predict_many(
    scenario: Scenario, observations: Observations, names: list[str], rows: Array
) -> Array:
    """All the values for each row of quantities. A run that cannot be solved gives NaN."""
    # A fixed step that suits one row may not suit the next.
    scenario = replace(scenario, t_end=observations.horizon, solver="auto", h=None)
    runs = simulate_many(scenario, names, rows, observations.times, observations.counters)
    return observations.read_off(runs.states)
