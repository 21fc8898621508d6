"""Interventions: a parameter that changes at a given time, for good or for a period."""

from dataclasses import dataclass

from models.base import limits
from models.base.numbers import check_range, exact, parse_number, quoted, rounded
from models.base.query import blame
from models.errors import InputError
from models.model import Model


@dataclass(frozen=True)
class Change:
    """From `time`, and before `until`, the parameter is `amount`, or is moved by that percent."""

    time: float
    parameter: str
    amount: float
    by_percent: bool = False
    until: float | None = None

    def __str__(self) -> str:
        period = exact(self.time) + ("" if self.until is None else f"..{exact(self.until)}")
        return f"{period}:{self.parameter}:{exact(self.amount)}{'%' if self.by_percent else ''}"

    def holds_at(self, time: float) -> bool:
        return self.time <= time and (self.until is None or time < self.until)

    def applied_to(self, value: float) -> float:
        return value * (1 + self.amount / 100) if self.by_percent else self.amount

    def action(self, model: Model) -> str:
        parameter = model.parameter(self.parameter)
        subject = parameter.lever or parameter.symbol
        if not self.by_percent:
            return f"set {subject} to {rounded(self.amount, 6)}"
        if verb := {-100.0: "stop", -50.0: "halve", 100.0: "double"}.get(self.amount):
            return f"{verb} {subject}"
        return f"{'cut' if self.amount < 0 else 'raise'} {subject} by {rounded(abs(self.amount))}%"

    def sentence(self, model: Model) -> str:
        clock, ending = model.clock, ""
        if self.until is not None:
            ending = f" until {clock.words(self.until) if clock.start else rounded(self.until, 6)}"
        return f"{self.action(model)} from {clock.words(self.time, 6)}{ending}"


def parse_change(text: str, model: Model) -> Change:
    """Read `15000:phi:0.002`, `15000:phi:-50%` or `15000..20000:phi:-50%`."""
    with blame("change", text):
        parts = [part.strip() for part in text.split(":")]
        if len(parts) != 3:
            raise InputError(
                f"{quoted(text)} is not an intervention. Write time:parameter:value, as in "
                "100:beta:0.002, 100:beta:-50% or 100..200:beta:-50%."
            )
        period, name, amount = parts
        times = [
            check_range(parse_number(part, "change"), 0, limits.HORIZON, "The time", "change")
            for part in period.split("..", 1)
        ]
        if len(times) == 2 and times[1] <= times[0]:
            raise InputError("An intervention must end after it begins.")
        return Change(
            time=times[0],
            parameter=model.parameter(name).name,
            amount=parse_number(amount.removesuffix("%"), "change"),
            by_percent=amount.endswith("%"),
            until=times[1] if len(times) == 2 else None,
        )
