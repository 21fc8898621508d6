"""What the scenarios of a comparison cost, and what they gain for it: rows, words and a plane."""

from dataclasses import dataclass
from functools import cached_property

from components.charts.spec import Axis, Panel, Series
from components.text.labels import capitalised
from components.views.comparison import Comparison, Row, large
from models.analysis.cost_effectiveness import Standing, standings
from models.base.numbers import percent
from models.base.result_table import ResultTable


@dataclass(frozen=True)
class Gain:
    """What an option is bought for: less of the `measure`. `one` and `many` name what is gained."""

    measure: str
    one: str
    many: str


def _gain(comparison: Comparison) -> Gain:
    """The fullest measure of health that the model and the user's weights allow."""
    model = comparison.entries[0].scenario.model
    if comparison.prices.has_health:
        return Gain("years_lost", "healthy year gained", "healthy years gained")
    if model.death_flows:
        return DEATHS
    unit = model.clock.unit
    if not unit:
        return Gain("person_time", "unit of person-time averted", "units of person-time averted")
    return Gain("person_time", f"person-{unit.removesuffix('s')} averted", f"person-{unit} averted")


DEATHS = Gain("deaths", "death averted", "deaths averted")


@dataclass(frozen=True)
class Appraisal:
    comparison: Comparison
    gain: Gain

    @classmethod
    def of(cls, comparison: Comparison) -> "Appraisal | None":
        """None without costs, or with nothing to compare."""
        if not comparison.prices.has_money or len(comparison.entries) < 2:
            return None
        return cls(comparison, _gain(comparison))

    @property
    def _names(self) -> list[str]:
        return [entry.name for entry in self.comparison.entries]

    @property
    def scale(self) -> float:
        """From the units of the gain's measure to real people."""
        return 1.0 if self.gain.measure == "years_lost" else self.comparison.prices.people

    @cached_property
    def standings(self) -> list[Standing]:
        summaries = self.comparison.summaries
        losses = [(each[self.gain.measure] or 0) * self.scale for each in summaries]
        return standings([each["cost"] or 0 for each in summaries], losses)

    def ratio_text(self, standing: Standing) -> str:
        """A negative ratio can mean the best or the worst, so it is never shown as a number."""
        extra, gain = standing.extra_cost, standing.gain
        if not gain:
            return "No gain" if extra else "No difference"
        if gain > 0:
            return large(extra / gain) if extra > 0 else "Better, at no extra cost"
        return "Worse, and no cheaper" if extra >= 0 else "Cheaper, but worse"

    def by_each_gain(self) -> list["Appraisal"]:
        """This one; and one by deaths averted, where that is another."""
        has_deaths = self.comparison.summaries[0]["deaths"] is not None
        return (
            [self, Appraisal(self.comparison, DEATHS)]
            if has_deaths and self.gain != DEATHS
            else [self]
        )

    def rows(self) -> list[Row]:
        return [
            Row(
                f"Cost for each {each.gain.one}",
                [("Baseline", ""), *((each.ratio_text(s), "") for s in each.standings[1:])],
            )
            for each in self.by_each_gain()
        ]

    def findings(self) -> list[str]:
        """Names the options that are dominated, then walks up those that are not."""
        names = [f"“{name}”" for name in self._names]
        dominated, steps = [], []
        for name, standing in zip(names, self.standings, strict=True):
            rivals = [names[place] for place in standing.dominated_by]
            if len(rivals) == 1:
                dominated.append(
                    f"{name} is dominated: {rivals[0]} does at least as well, and costs no more."
                )
            elif rivals:
                dominated.append(
                    f"{name} is dominated: a mix of {' and '.join(rivals)} would gain more for the "
                    "same money."
                )
            elif standing.step:
                cheaper, price = standing.step
                sentence = (
                    f"Going from {names[cheaper]} to {name} costs {large(price)} for each "
                    f"{self.gain.one}."
                )
                steps.append((standing.extra_cost, sentence))
        return dominated + [sentence for _, sentence in sorted(steps)]

    def basis(self) -> str:
        discount = self.comparison.prices.discount
        counted = "Costs and healthy years" if self.comparison.prices.has_health else "Costs"
        how = f"are discounted at {percent(discount)} a year" if discount else "are not discounted"
        return f"{counted} rest on the unit values that were entered, and {how}."

    def plane(self) -> Panel:
        """Each option against the baseline. A line joins those that are not dominated."""
        efficient = sorted((s.extra_cost, s.gain) for s in self.standings if not s.dominated_by)
        largest = max(abs(standing.extra_cost) for standing in self.standings)
        size, unit = (1e6, ", millions") if largest >= 2e6 else (1.0, "")
        series = []
        if len(set(efficient)) > 1:
            costs, gains = zip(*efficient, strict=True)
            series.append(
                Series("Not dominated", gains, [cost / size for cost in costs], "faint", width=1.5)
            )
        styles = self.comparison.styles
        for name, standing, (color, _) in zip(self._names, self.standings, styles, strict=True):
            series.append(
                Series(
                    f"{name} (dominated)" if standing.dominated_by else name,
                    [standing.gain],
                    [standing.extra_cost / size],
                    color,
                    "markers",
                    symbol="circle-open" if standing.dominated_by else "circle",
                    width=3,
                )
            )
        return Panel(Axis(capitalised(self.gain.many)), Axis(f"Extra cost{unit}"), series)


def full_table(comparison: Comparison) -> ResultTable:
    """The comparison's own table, then what each option costs for each unit gained."""
    table = comparison.table()
    appraisal = Appraisal.of(comparison)
    rows = list(table.rows)
    for each in appraisal.by_each_gain() if appraisal else ():
        label = f"Cost for each {each.gain.one}"
        for entry, standing in zip(comparison.entries[1:], each.standings[1:], strict=True):
            is_price = standing.gain > 0 and standing.extra_cost > 0
            rows.append(
                [
                    entry.name,
                    label,
                    standing.ratio if is_price else each.ratio_text(standing),
                    "",
                    None,
                ]
            )
    return ResultTable(table.columns, rows)
