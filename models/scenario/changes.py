"""Interventions: a parameter that changes at a given time, for good or for a period."""

import math
from dataclasses import dataclass

import numpy as np

from models.base import limits
from models.base.arrays import Array
from models.base.numbers import check_range, exact, parse_number, quoted, rounded
from models.errors import InputError, blame
from models.language.expression import Expression, Operation
from models.model import Model


@dataclass(frozen=True)
class Change:
    """From `time`, and before `until`, the parameter is `amount`, or is moved by that percent.

    With `full`, it moves there along a straight line, and arrives at that time.
    """

    time: float
    parameter: str
    amount: float
    by_percent: bool = False
    until: float | None = None
    full: float | None = None

    def __str__(self) -> str:
        period = exact(self.time) + ("" if self.full is None else f"~{exact(self.full)}")
        period += "" if self.until is None else f"..{exact(self.until)}"
        return f"{period}:{self.parameter}:{exact(self.amount)}{'%' if self.by_percent else ''}"

    @property
    def times(self) -> list[float]:
        return [time for time in (self.time, self.full, self.until) if time is not None]

    def holds_at(self, time: float) -> bool:
        return self.time <= time and (self.until is None or time < self.until)

    def phasing_at(self, time: float) -> tuple[float, float]:
        """The share of the change that is in force while it holds, and how fast that grows."""
        if self.full is None or time >= self.full:
            return 1.0, 0.0
        return (time - self.time) / (self.full - self.time), 1 / (self.full - self.time)

    def applied_to(self, value: float, time: float = math.inf) -> float:
        target = value * (1 + self.amount / 100) if self.by_percent else self.amount
        share, growth = self.phasing_at(time)
        return value + share * (target - value) if growth else target

    def applied_to_course(self, course: Array, time: float) -> Array:
        """As `applied_to`, for polynomials in the time since `time`: a column for each power."""
        target = course * (1 + self.amount / 100) if self.by_percent else np.zeros_like(course)
        if not self.by_percent:
            target[:, 0] = self.amount
        share, growth = self.phasing_at(time)
        if not growth:
            return target
        result = course + share * (target - course)
        result[:, 1:] += growth * (target - course)[:, :-1]
        return result

    def applied_to_expression(self, value: Expression, clock: str) -> Expression:
        """As `applied_to`, at every time. `value` stands once in the result."""

        def do(operator: str, *operands: Expression) -> Expression:
            return Operation(operator, operands)

        share: Expression = 1.0
        if self.full is not None:
            share = do("min", 1.0, do("/", do("-", clock, self.time), self.full - self.time))
        holds = do(">=", clock, self.time)
        if self.until is not None:
            holds = do("and", holds, do("<", clock, self.until))
        share = do("piecewise", share, holds, 0.0)
        if self.by_percent:
            return do("*", value, do("+", 1.0, do("*", self.amount / 100, share)))
        return do("+", do("*", value, do("-", 1.0, share)), do("*", self.amount, share))

    def action(self, model: Model) -> str:
        parameter = model.parameter(self.parameter)
        subject = parameter.lever or parameter.symbol
        if not self.by_percent:
            return f"set {subject} to {rounded(self.amount, 6)}"
        if verb := {-100.0: "stop", -50.0: "halve", 100.0: "double"}.get(self.amount):
            return f"{verb} {subject}"
        return f"{'cut' if self.amount < 0 else 'raise'} {subject} by {rounded(abs(self.amount))}%"

    def sentence(self, model: Model) -> str:
        clock = model.clock

        def later(time: float) -> str:
            return clock.words(time) if clock.start else rounded(time, 6)

        words = f"{self.action(model)} from {clock.words(self.time, 6)}"
        if self.full is not None:
            words += f", in full by {later(self.full)}{'' if self.until is None else ','}"
        return words if self.until is None else f"{words} until {later(self.until)}"


def _read_time(text: str) -> float:
    return check_range(parse_number(text, "change"), 0, limits.HORIZON, "The time", "change")


def parse_change(text: str, model: Model) -> Change:
    """Read `15000:phi:0.002`, `15000:phi:-50%` or `15000..20000:phi:-50%`.

    `7~10` or `7~10..15` in place of the period phases the change in from 7 to 10.
    """
    with blame("change", text):
        parts = [part.strip() for part in text.split(":")]
        if len(parts) != 3:
            raise InputError(
                f"{quoted(text)} is not an intervention. Write time:parameter:value, as in "
                "100:beta:0.002, 100:beta:-50%, 100..200:beta:-50% or, phased in, "
                "100~150:beta:-50%."
            )
        period, name, amount = parts
        start, ends, end = period.partition("..")
        first, phased, last = start.partition("~")
        time = _read_time(first)
        full = _read_time(last) if phased else None
        until = _read_time(end) if ends else None
        if until is not None and until <= time:
            raise InputError("An intervention must end after it begins.")
        if full is not None and full <= time:
            raise InputError("An intervention that is phased in must be in full after it begins.")
        if full is not None and until is not None and until < full:
            raise InputError("An intervention must be phased in by the time that it ends.")
        return Change(
            time=time,
            parameter=model.parameter(name).name,
            amount=parse_number(amount.removesuffix("%"), "change"),
            by_percent=amount.endswith("%"),
            until=until,
            full=full,
        )
