"""Tests a fit on the data that were held back, beside carrying the last value forward."""

from dataclasses import dataclass, replace

import numpy as np

from models.analysis.observations import Observations
from models.base.arrays import Array, Mask
from models.base.numbers import exact, percent, quoted, rounded
from models.data.cells import count_of
from models.errors import InputError


@dataclass(frozen=True)
class Holdout:
    """The mean absolute errors over one column's `count` later values, whose mean is `level`."""

    column: str
    count: int
    level: float
    last_value: float
    model_error: float
    carried_error: float

    @property
    def sentence(self) -> str:
        def size(error: float) -> str:
            share = f" ({percent(error / self.level, 2)})" if self.level else ""
            return rounded(error, 3) + share

        if abs(self.model_error - self.carried_error) <= 0.05 * self.carried_error:
            verdict = "about as well as"
        else:
            verdict = "better than" if self.model_error < self.carried_error else "worse than"
        return (
            f"On {count_of(self.count, 'later value')} of {quoted(self.column)} held back from "
            f"the fit, the model did {verdict} carrying the last value forward: it missed by "
            f"{size(self.model_error)} on average, against {size(self.carried_error)}."
        )


def is_fitted(t: Array, until: float) -> Mask:
    # A link gives a month such as 4 11/12 in only so many digits.
    return t <= until + 1e-6 * max(abs(until), 1)


def before(observations: Observations, until: float) -> Observations:
    kept = [item.only(is_fitted(item.t, until)) for item in observations.series]
    count = sum(len(item.t) for item in kept)
    if not 0 < count < len(observations.values):
        t = np.concatenate([item.t for item in observations.series])
        raise InputError(
            f"Fitting up to {exact(until)} leaves nothing to {'test' if count else 'fit'}. In the "
            f"model's time, the data run from {rounded(t.min())} to {rounded(t.max())}.",
            "fit.until",
        )
    return replace(observations, series=tuple(item for item in kept if len(item.t)))


def tested(observations: Observations, predictions: list[Array], until: float) -> list[Holdout]:
    """A column with no value before `until` has none to carry forward, and is not tested."""
    results = []
    for item, predicted in zip(observations.series, predictions, strict=True):
        fitted = is_fitted(item.t, until)
        if fitted.any() and not fitted.all():
            last = float(item.values[item.t == item.t[fitted].max()].mean())
            later = item.values[~fitted]
            results.append(
                Holdout(
                    column=item.column,
                    count=len(later),
                    level=float(later.mean()),
                    last_value=last,
                    model_error=float(np.abs(later - predicted[~fitted]).mean()),
                    carried_error=float(np.abs(later - last).mean()),
                )
            )
    return results
