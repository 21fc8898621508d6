"""Names and units, as they stand on axes, in menus and in sentences."""

import math
from dataclasses import dataclass

from components.charts.spec import Axis, Mark
from models.analysis.conditions import Conditions
from models.analysis.reproduction import threshold
from models.base.numbers import percent, rounded
from models.language.symbols import symbol_text
from models.model import Model
from models.scenario import Scenario

_COUNTABLE = 50


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def compartment_label(model: Model, name: str) -> str:
    label = model.compartments[model.index(name)].label
    return f"{label} ({symbol_text(name)})" if label else symbol_text(name)


def quantity_symbol(model: Model, name: str) -> str:
    if name.startswith("init."):
        return f"{symbol_text(name.removeprefix('init.'))}(0)"
    return "order α" if name == "order" else model.parameter(name).symbol


def quantity_label(model: Model, name: str) -> str:
    if name == "order":
        return "Order α (memory)"
    if name.startswith("init."):
        return f"Start of {symbol_text(name.removeprefix('init.'))}"
    parameter = model.parameter(name)
    return f"{parameter.label} {parameter.symbol}".strip()


def parameter_axis(
    model: Model, name: str, log: bool = False, span: tuple[float, float] | None = None
) -> Axis:
    unit = model.parameter(name).unit.partition(";")[0]
    return Axis(quantity_label(model, name) + (f" ({unit})" if unit else ""), log, span)


def time_axis(scenario: Scenario, span: tuple[float, float] | None = None) -> Axis:
    clock, span = scenario.clock, span or (0, scenario.t_end)
    first, last = (clock.date_at(end) for end in span)
    if first is None or last is None:
        return Axis(f"Time ({clock.unit or 'model units'})", span=span)
    days = (last - first).days
    title = "Year" if days > 2.9 * 365 else "Date" if days > 75 else f"Date, from {clock.words(0)}"
    return Axis(title, span=span, calendar=clock)


def moment(model: Model, time: float) -> str:
    return model.clock.words(time)


def change_marks(scenario: Scenario, labelled: bool = True) -> list[Mark]:
    marks = []
    for change in scenario.changes:
        marks.append(Mark(change.time, (change.action(scenario.model) if labelled else "")))
        if change.full is not None:
            marks.append(Mark(change.full, ("fully in place" if labelled else "")))
        if change.until is not None:
            marks.append(Mark(change.until, ("ends" if labelled else "")))
    return [mark for mark in marks if mark.x < scenario.t_end]


def _is_countable(scenario: Scenario, people: float) -> bool:
    """A population that starts small counts by the size to which it would grow."""
    countable = sum(scenario.start) * people >= _COUNTABLE
    if countable or scenario.in_shares:
        return countable
    rest = threshold(Conditions.of(scenario)).drug_free
    return rest is not None and bool(rest.sum() * people >= _COUNTABLE)


@dataclass(frozen=True)
class Units:
    """How amounts are shown: as shares of `whole`, or as people.

    `factor` converts from the model's unit. Below `negligible`, a value is the solver's noise.
    """

    shares: bool
    factor: float = 1.0
    negligible: float = 0.0
    whole: str = "population"
    counted: bool = False  # there are enough people for fractions of one to be noise

    @classmethod
    def of(cls, scenario: Scenario, people: float) -> "Units":
        whole = "population"
        if scenario.in_shares:
            rest = threshold(Conditions.of(scenario)).drug_free
            closed = all(flow.source and flow.target for flow in scenario.model.flows)
            total = sum(scenario.start) if closed else math.inf if rest is None else rest.sum()
            if abs(total - 1) > 1e-6 or scenario.model.death_flows:
                whole = "starting population"  # the total does not stay at 1
        smallest = min((value for value in scenario.start if value), default=0.0)
        counted = _is_countable(scenario, people)
        return cls(scenario.in_shares and people == 1, people, 1e-9 * smallest, whole, counted)

    @property
    def name(self) -> str:
        return f"share of {self.whole}" if self.shares else "people"

    def axis(self, what: str = "", log: bool = False) -> Axis:
        title = (
            f"{what}, {'share' if self.shares else 'people'}" if what else capitalised(self.name)
        )
        if what.startswith("People") and not self.shares:
            title = what
        return Axis(title, log, from_zero=True, percent=self.shares)

    def amount(self, value: float, digits: int = 3) -> str:
        """The one way in which the page writes an amount: three digits, and whole people."""
        if 0 < value < self.negligible:
            return f"about {self.amount(0)}"
        if self.shares:
            return percent(value, digits)
        people = value * self.factor
        if not self.counted or not math.isfinite(people):
            return rounded(people, digits)
        return "under 1" if 0 < people < 0.5 else rounded(round(float(f"{people:.{digits}g}")))

    def phrase(self, value: float) -> str:
        amount = self.amount(value)
        if self.shares:
            return f"{amount} of the {self.whole}"
        return f"{amount} {'person' if amount in ('1', 'under 1') else 'people'}"
