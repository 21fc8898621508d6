"""Scenarios side by side, as tables, panels and sentences, for the page and the briefing."""

from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import NamedTuple

from components.charts import palette
from components.charts.spec import Axis, Dash, Mark, Panel, Series
from components.text.labels import Units, change_marks, time_axis
from components.text.plain_words import multiple, who
from components.text.verdict import r0_text
from components.views.base import Context
from models.analysis.costs import Prices, tally
from models.analysis.summary import (
    COUNTED_IN_PEOPLE,
    MEASURES,
    Summary,
    counted_run,
    summary,
)
from models.analysis.trajectory import late_change_notes
from models.base.numbers import percent, rounded
from models.base.result_table import Cell, ResultTable
from models.requests.compare import Named, read_comparison
from models.requests.costs import CostRequest

# Each has its own dashes, so that print in grey still reads.
_DASHES: tuple[Dash, ...] = ("dash", "solid", "dashdot", "dot", "solid", "dash")
_AS_A_MULTIPLE = 9  # a rise of 900% or more
PER_HUNDRED = " per 100 people"
_ROOM_FOR_MARKS = 32  # characters
_SUMMED = ("new_cases", "deaths", "person_time")


class Row(NamedTuple):
    """Each scenario's value, and its change from the baseline."""

    label: str
    cells: list[tuple[str, str]]


def large(value: float) -> str:
    """Money or years, to three digits."""
    value = float(f"{value:.3g}")
    sign = "−" if value < 0 else ""
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if size <= abs(value) < 1e15:
            return f"{sign}{rounded(abs(value) / size, 3)} {word}"
    return sign + rounded(abs(value), 3)


def relative_change(value: float | None, baseline: float | None) -> float | None:
    if value is None or not baseline:
        return None
    change = (value - baseline) / abs(baseline)
    return change if abs(change) > 5e-6 else 0.0  # anything smaller is the solvers' noise


def signed(change: float) -> str:
    if -1 < change < -0.9995:
        return "almost −100%"
    if change >= _AS_A_MULTIPLE:
        return f"{multiple(1 + change)}×"
    return f"{'+' if change > 0 else '−'}{percent(abs(change))}" if change else "no change"


@dataclass(frozen=True)
class Comparison:
    """The first entry is the baseline. `notes` are on how the prices were read."""

    entries: list[Named]
    units: Units
    prices: Prices = field(default_factory=Prices)
    notes: tuple[str, ...] = ()

    @classmethod
    def read(cls, context: Context) -> "Comparison":
        costs = CostRequest.read(context)
        entries = read_comparison(context.scenario, context.query)
        return cls(entries, context.units, costs.prices, costs.warnings)

    def warnings(self) -> list[str]:
        """Each run's own. One that does not hold for every scenario names those it holds for."""
        names: dict[str, list[str]] = {}
        for entry in self.entries:
            for text in counted_run(entry.scenario).warnings:
                names.setdefault(text, []).append(entry.name)
        own = late_change_notes(self.entries[-1].scenario)
        of_runs = [
            text if text in own or len(held) == len(self.entries) else f"{', '.join(held)}: {text}"
            for text, held in names.items()
        ]
        return [*of_runs, *self.notes]

    @cached_property
    def measures(self) -> dict[str, str]:
        """Their labels. Those that need prices are there only with them."""
        unit = self.entries[0].scenario.clock.unit
        labels = MEASURES | {"person_time": f"Person-{unit or 'time'} in all"}
        labels |= {"cost": "Cost"} if self.prices.has_money else {}
        return labels | ({"years_lost": "Healthy years lost"} if self.prices.has_health else {})

    @cached_property
    def summaries(self) -> list[Summary]:
        """A level that is only the solver's noise counts as zero, so no change is read from it."""
        summaries = []
        for entry in self.entries:
            found = summary(entry.scenario) | asdict(tally(entry.scenario, self.prices))
            if (found["end"] or 0) < self.units.negligible:
                found["end"] = 0.0
            summaries.append({measure: found[measure] for measure in self.measures})
        return summaries

    @property
    def styles(self) -> list[tuple[str, Dash]]:
        """Each scenario's colour and dashes."""
        styles = list(zip(palette.SCENARIOS, _DASHES, strict=True))
        return styles[: len(self.entries)] if len(self.entries) > 1 else styles[1:2]

    def has_peak(self, place: int) -> bool:
        """Whether the level rises above both its start and its end."""
        values, scenario = self.summaries[place], self.entries[place].scenario
        ends = (values["end"] or 0, float(scenario.model.focus_weights @ scenario.start))
        return (values["peak"] or 0) > 1.01 * max(ends)

    def shown(self, measure: str, value: float | None) -> str:
        if measure == "r0":
            return r0_text(value)
        if value is None:
            return "not modelled"
        if measure in _SUMMED and self.units.shares:
            return large(100 * value) + PER_HUNDRED  # a total can pass 100%
        if measure == "person_time":
            return large(value * self.units.factor)
        if measure in COUNTED_IN_PEOPLE:
            return self.units.amount(value)
        clock = self.entries[0].scenario.clock
        if measure == "peak_time":
            return clock.words(value) if clock.start else rounded(value, 3)
        return large(value)

    def change(self, measure: str, value: float | None, baseline: float | None) -> str:
        if value is None or baseline is None:
            return ""
        relative = relative_change(value, baseline)
        if relative is not None and measure != "peak_time":
            return signed(relative)
        # A change from zero, or of a time, reads better as a difference. A peak is flat, so its
        # time is known to fewer digits than its height.
        if abs(value - baseline) <= 1e-3 * baseline:
            return signed(0)
        gap = abs(value - baseline)
        unit = self.entries[0].scenario.clock.unit
        size = (
            f"{rounded(gap, 3)} {unit}".strip()
            if measure == "peak_time"
            else self.shown(measure, gap)
        )
        return ("+" if value > baseline else "−") + size

    def cells(self, measure: str) -> list[tuple[str, str]]:
        first, *others = (each[measure] for each in self.summaries)
        rest = [
            (self.shown(measure, value), self.change(measure, value, first)) for value in others
        ]
        return [(self.shown(measure, first), ""), *rest]

    def rows(self) -> list[Row]:
        """Without those that say nothing: an R0 that none has, or a peak that is only an end."""
        idle = set()
        if all(each["r0"] is None for each in self.summaries):
            idle.add("r0")
        if not any(map(self.has_peak, range(len(self.entries)))):
            idle |= {"peak", "peak_time"}
        return [
            Row(label, self.cells(name))
            for name, label in self.measures.items()
            if name not in idle
        ]

    def _unit(self, measure: str) -> str:
        if measure == "person_time":
            return f"{self.units.name} times {self.entries[0].scenario.clock.unit or 'time'}"
        return self.units.name if measure in COUNTED_IN_PEOPLE else ""

    def table(self) -> ResultTable:
        rows: list[list[Cell]] = []
        for entry, values in zip(self.entries, self.summaries, strict=True):
            for measure, label in self.measures.items():
                value, unit = values[measure], self._unit(measure)
                change = relative_change(value, self.summaries[0][measure])
                scaled = value * self.units.factor if value is not None and unit else value
                rows.append(
                    [entry.name, label, scaled, unit, None if change is None else 100 * change]
                )
        return ResultTable(
            ["Scenario", "Measure", "Value", "Unit", "Change from baseline (%)"], rows
        )

    def panels(self) -> list[Panel]:
        """The level of addiction, and the running total of new cases."""
        last = self.entries[-1].scenario
        model, factor = last.model, self.units.factor
        marks = {(m.x, m.label): m for entry in self.entries for m in change_marks(entry.scenario)}
        if sum(len(label) for _, label in marks) > _ROOM_FOR_MARKS:  # the table names them all
            marks = {(x, ""): Mark(x, "") for x, _ in marks}
        level = Panel(
            time_axis(last), self.units.axis(), [], model.focus_label, list(marks.values())
        )
        counted = Axis("Per 100 people", from_zero=True) if self.units.shares else self.units.axis()
        cases = Panel(time_axis(last), counted, [], MEASURES["new_cases"])
        for entry, (color, dash) in zip(self.entries, self.styles, strict=True):
            run = counted_run(entry.scenario)
            for panel, values in (
                (level, run.states @ model.focus_weights),
                (cases, run.totals[:, 0] * (100 if self.units.shares else 1)),
            ):
                panel.series.append(
                    Series(entry.name, run.t, values * factor, color, dash=dash, width=2.4)
                )
        return [level, cases] if model.new_case_flows else [level]

    def _against_baseline(self, values: Summary, measure: str) -> str:
        change = relative_change(values[measure], self.summaries[0][measure])
        if change is None:
            return "higher" if values[measure] else "the same"
        if not change:
            return "the same"
        if change >= _AS_A_MULTIPLE:
            return f"{multiple(1 + change)} times as many"
        return f"{percent(abs(change), 2)} {'higher' if change > 0 else 'lower'}"

    def findings(self) -> list[str]:
        """One sentence or two for each scenario."""
        first, *others = self.entries
        scenario, units = first.scenario, self.units
        sentences = [
            f"{first.condition}, the model has {units.phrase(self.summaries[0]['end'] or 0)} "
            f"{who(scenario.model)} {scenario.clock.at(scenario.t_end)}."
        ]
        for entry, values in zip(others, self.summaries[1:], strict=True):
            sentence = (
                f"{entry.condition}, it has {units.amount(values['end'] or 0)}: "
                f"{self._against_baseline(values, 'end')}."
            )
            totals = [
                f"{name} are {self._against_baseline(values, measure)}"
                for measure, name in (("new_cases", "new cases"), ("deaths", "addiction deaths"))
                if values[measure] is not None
            ]
            if totals:
                sentence += f" Over the whole period, {' and '.join(totals)}."
            sentences.append(sentence)
        return sentences
