"""What a briefing or a comparison rests on: the scenarios, their ranges, and any fit or data."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from components.charts.spec import Series
from components.text.labels import Units
from components.views.base import Context
from components.views.comparison import PER_HUNDRED, Comparison, Row, relative_change, signed
from models.analysis.costs import sampled_tallies
from models.analysis.sensitivity import Sampling, band, sampled_measures
from models.base import budget
from models.base.arrays import Array
from models.errors import NotApplicableError, SolveError
from models.requests.adopted import Adopted, read_adopted
from models.requests.briefing import SAMPLES
from models.requests.compare import Named
from models.requests.uncertainty import RANGE, range_origin, read_uncertainty


@dataclass(frozen=True)
class BriefUnits(Units):
    """Amounts below `floor` are too small, beside the others, for their digits to matter."""

    floor: float = 0.0

    @classmethod
    def for_comparison(cls, comparison: Comparison) -> "BriefUnits":
        units = comparison.units
        highest = max(summary["peak"] or 0 for summary in comparison.summaries)
        floor = 10.0 ** math.floor(math.log10(1e-3 * highest)) if highest > 0 else 0.0
        if units.counted and not units.shares:
            floor = 0.5 / units.factor
        return cls(**vars(units), floor=floor)

    def amount(self, value: float, digits: int = 3) -> str:
        if not 0 < value < self.floor:
            return super().amount(value, digits)
        return (
            "under 1" if self.counted and not self.shares else f"under {super().amount(self.floor)}"
        )


@dataclass(frozen=True)
class Evidence:
    """`draws` has each scenario's measures, paired by draw. Without any, `no_range` says why."""

    context: Context
    comparison: Comparison
    units: BriefUnits
    sampling: Sampling
    draws: list[dict[str, Array]]
    no_range: str
    fit: Adopted | None

    @classmethod
    def gather(cls, context: Context) -> "Evidence":
        comparison = Comparison.read(context)
        sampling = read_uncertainty(context, SAMPLES)
        units = BriefUnits.for_comparison(comparison)
        comparison = replace(comparison, units=units)
        prices = comparison.prices
        draws, no_range = [], ""
        try:
            for entry in budget.progress(comparison.entries):
                measures = sampled_measures(entry.scenario, sampling)
                if prices.has_money or prices.has_health:
                    measures = measures | sampled_tallies(entry.scenario, prices, sampling)
                draws.append(measures)
        except (NotApplicableError, SolveError) as error:
            draws, no_range = [], error.message
        fit = read_adopted(context.scenario, context.query)
        return cls(context, comparison, units, sampling, draws, no_range, fit)

    @classmethod
    def if_informed(cls, context: Context) -> "Evidence | None":
        """Only where a fit or the user has said how sure the values are."""
        if RANGE.given(context.query) or read_adopted(context.scenario, context.query):
            return cls.gather(context)
        return None

    @cached_property
    def place(self) -> int:
        """Of the briefing's subject: the current scenario, unless that is the baseline."""
        scenarios = [entry.scenario for entry in self.comparison.entries]
        own = (at for at, each in enumerate(scenarios) if at and each == self.context.scenario)
        return next(own, len(scenarios) - 1)

    @property
    def subject(self) -> Named:
        return self.comparison.entries[self.place]

    @property
    def baseline(self) -> Named:
        return self.comparison.entries[0]

    def ends(self, values: Array) -> Array:
        """The ends of the range, along the first axis."""
        tail = (100 - self.sampling.level) / 2
        return np.percentile(values, (tail, 100 - tail), axis=0)

    def drawn(self, measure: str, place: int) -> Array | None:
        return self.draws[place].get(measure) if self.draws else None

    def differences(self, measure: str) -> Array | None:
        """The subject less the baseline, draw by draw."""
        own, baseline = self.drawn(measure, self.place), self.drawn(measure, 0)
        if own is None or baseline is None:
            return None
        return np.where(np.abs(own - baseline) > 5e-6 * np.abs(baseline), own - baseline, 0.0)

    def change_ends(self, measure: str, place: int) -> list[float] | None:
        """The range of the relative change from the baseline, taken draw by draw."""
        own, baseline = self.drawn(measure, place), self.drawn(measure, 0)
        # A change from a level that has all but vanished would be noise.
        if own is None or baseline is None or not place or baseline.min() <= 1e-6 * baseline.max():
            return None
        return [relative_change(ratio, 1) or 0.0 for ratio in self.ends(own / baseline).tolist()]

    def rows(self) -> list[Row]:
        """Each measure's range, and that of its change from the baseline."""
        rows = []
        for measure, label in self.comparison.measures.items():
            if measure != "peak" and self.drawn(measure, 0) is not None:
                cells = [
                    (
                        self.range_text(measure, place) or "too narrow to show",
                        " to ".join(
                            dict.fromkeys(map(signed, self.change_ends(measure, place) or ()))
                        ),
                    )
                    for place in range(len(self.draws))
                ]
                rows.append(Row(f"{label}, {self.sampling.level}% range", cells))
        return rows

    def origin(self) -> str:
        if not self.draws:
            return f"No range could be computed. {self.no_range}"
        return range_origin(self.context, self.sampling)

    def band(self, place: int) -> Series:
        """Around the level of addiction."""
        spread = band(self.comparison.entries[place].scenario, self.sampling)
        low, high = (edge[:, -1] * self.units.factor for edge in (spread.low, spread.high))
        color, _ = self.comparison.styles[place]
        return Series(f"{self.sampling.level}% range", spread.t, high, color, "band", low=low)

    def range_text(self, measure: str, place: int) -> str:
        """Empty where the range is narrower than the rounding."""
        values = self.drawn(measure, place)
        if values is None:
            return ""
        low, high = (self.comparison.shown(measure, float(end)) for end in self.ends(values))
        if low.startswith("under") and low != high:
            low = self.comparison.shown(measure, 0.0)
        return span_text(low, high).removesuffix(PER_HUNDRED)


def span_text(low: str, high: str) -> str:
    """A unit that both ends share is said once."""
    if low == high:
        return ""
    number, _, unit = low.partition(" ")
    shared = unit and number[:1].isdigit() and high.partition(" ")[2] == unit
    return f"{number if shared else low} to {high}"
