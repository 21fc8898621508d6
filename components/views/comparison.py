"""Scenarios side by side, as tables, panels and sentences, for the page and the briefing."""

from dataclasses import dataclass
from functools import cached_property

from components.charts import palette
from components.charts.spec import Dash, Panel, Series
from components.text.labels import Units, change_marks, moment, time_axis
from components.text.verdict import r0_text
from components.views.base import Context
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

# So that print in grey still reads.
_DASHES: tuple[Dash, ...] = ("dash", "solid", "solid", "dashdot", "dot")


def relative_change(value: float | None, baseline: float | None) -> float | None:
    if value is None or not baseline:
        return None
    change = value / baseline - 1
    return change if abs(change) > 5e-6 else 0.0  # anything smaller is the solvers' noise


def signed(change: float) -> str:
    return f"{'+' if change > 0 else '−'}{percent(abs(change))}" if change else "no change"


@dataclass(frozen=True)
class Comparison:
    """The first entry is the baseline."""

    entries: list[Named]
    units: Units

    @classmethod
    def read(cls, context: Context) -> "Comparison":
        return cls(read_comparison(context.scenario, context.query), context.units)

    def warnings(self) -> list[str]:
        """Each run's own. One that does not hold for every scenario names those it holds for."""
        names: dict[str, list[str]] = {}
        for entry in self.entries:
            for text in counted_run(entry.scenario).warnings:
                names.setdefault(text, []).append(entry.name)
        own = late_change_notes(self.entries[-1].scenario)
        return [
            text if text in own or len(held) == len(self.entries) else f"{', '.join(held)}: {text}"
            for text, held in names.items()
        ]

    @cached_property
    def summaries(self) -> list[Summary]:
        """A level that is only the solver's noise counts as zero, so no change is read from it."""
        summaries = [summary(entry.scenario) for entry in self.entries]
        return [
            s | {"end": 0.0} if (s["end"] or 0) < self.units.negligible else s for s in summaries
        ]

    def shown(self, measure: str, value: float | None) -> str:
        if measure == "r0":
            return r0_text(value)
        if value is None:
            return "not modelled"
        if measure in ("new_cases", "deaths") and self.units.shares:
            return f"{rounded(100 * value)} per 100 people"  # a total can pass 100%
        return self.units.amount(value) if measure in COUNTED_IN_PEOPLE else rounded(value)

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
        return ("+" if value > baseline else "−") + self.shown(measure, abs(value - baseline))

    def rows(self) -> list[tuple[str, list[tuple[str, str]]]]:
        """For each measure, each scenario's value and its change from the baseline."""
        rows = []
        for measure, label in MEASURES.items():
            first, *others = (each[measure] for each in self.summaries)
            cells = [(self.shown(measure, v), self.change(measure, v, first)) for v in others]
            rows.append((label, [(self.shown(measure, first), ""), *cells]))
        return rows

    def table(self) -> ResultTable:
        summaries = self.summaries
        rows: list[list[Cell]] = []
        for entry, values in zip(self.entries, summaries, strict=True):
            for measure, label in MEASURES.items():
                value, counted = values[measure], measure in COUNTED_IN_PEOPLE
                change = relative_change(value, summaries[0][measure])
                scaled = value * self.units.factor if value is not None and counted else value
                rows.append(
                    [
                        entry.name,
                        label,
                        scaled,
                        (self.units.name if counted else ""),
                        None if change is None else 100 * change,
                    ]
                )
        return ResultTable(
            ["Scenario", "Measure", "Value", "Unit", "Change from baseline (%)"], rows
        )

    def panels(self) -> list[Panel]:
        """The level of addiction, and the running total of new cases."""
        last = self.entries[-1].scenario
        model, factor = last.model, self.units.factor
        marks = {(m.x, m.label): m for entry in self.entries for m in change_marks(entry.scenario)}
        level = Panel(
            time_axis(last), self.units.axis(), [], model.focus_label, list(marks.values())
        )
        cases = Panel(time_axis(last), self.units.axis(), [], MEASURES["new_cases"])
        alone = len(self.entries) == 1
        styles = list(zip(palette.SCENARIOS, _DASHES, strict=True))[1 if alone else 0 :]
        for entry, (color, dash) in zip(self.entries, styles, strict=False):
            run = counted_run(entry.scenario)
            for panel, values in (
                (level, run.states @ model.focus_weights),
                (cases, run.totals[:, 0]),
            ):
                panel.series.append(
                    Series(entry.name, run.t, values * factor, color, dash=dash, width=2.4)
                )
        return [level, cases] if model.new_case_flows else [level]

    def findings(self) -> list[str]:
        """One sentence or two for each scenario."""
        (first, *others), summaries = self.entries, self.summaries
        model, units = first.scenario.model, self.units
        when, subject = (
            moment(model, first.scenario.t_end),
            model.focus_label[:1].lower() + model.focus_label[1:],
        )
        sentences = [
            f"{first.condition}, {subject} come to {units.phrase(summaries[0]['end'] or 0)} at "
            f"{when}."
        ]
        for entry, values in zip(others, summaries[1:], strict=True):

            def against(measure: str, less: str, more: str, values: Summary = values) -> str:
                change = relative_change(values[measure], summaries[0][measure])
                if change is None:
                    return more if values[measure] else "the same"
                return (
                    f"{percent(abs(change), 2)} {more if change > 0 else less}"
                    if change
                    else "the same"
                )

            sentence = (
                f"{entry.condition}, they come to {units.phrase(values['end'] or 0)}: "
                f"{against('end', 'lower', 'higher')}."
            )
            totals = [
                f"{name} are {against(measure, 'lower', 'higher')}"
                for measure, name in (("new_cases", "new cases"), ("deaths", "addiction deaths"))
                if values[measure] is not None
            ]
            sentences.append(
                sentence + (f" Over the whole period, {' and '.join(totals)}." if totals else "")
            )
        return sentences
