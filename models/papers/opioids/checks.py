"""The model against its authors' stored results, their data, and what happened next."""

import numpy as np

from models.analysis.observations import line_up_dataset, predict
from models.analysis.trajectory import simulate
from models.base.arrays import Array
from models.base.numbers import percent, rounded
from models.paper import Check
from models.papers.checking import scenario_at, verdict
from models.papers.opioids.data import FITTED, LATER
from models.papers.opioids.model import MODEL

# The shares at the start of 2020.
_STORED = {
    "S": "0.92432577",
    "P": "0.05848943",
    "A": "0.00370390",
    "H": "0.00597548",
    "R": "0.00750543",
    "Deaths from A to date": "0.00045685",
    "Deaths from H to date": "0.00073083",
}
_STORED_TOLERANCE = 0.01  # an independent solver differs from them by up to 0.72%
_FIT_TOLERANCE = 0.1
_LATER_TOLERANCE = 0.2  # the two sources already differ by 17% for 2017


def _against_stored() -> list[Check]:
    deaths = tuple((flow,) for flow in MODEL.death_flows)
    run = simulate(scenario_at(MODEL), np.array([7.0]), deaths)
    values = [*run.states[0], *run.totals[0]]
    found = []
    for (name, stored), value in zip(_STORED.items(), values, strict=True):
        gap = abs(value / float(stored) - 1)
        found.append(
            Check(
                f"{name}, as a share in January 2020",
                stored,
                f"{value:.8f}",
                verdict(gap < _STORED_TOLERANCE),
                f"{percent(gap, 2)} from the authors' stored result; 1% is allowed.",
                "t_end=7&view=series",
            )
        )
    return found


def _listed(values: Array) -> str:
    return "; ".join(rounded(value, 1) for value in values)


def _against_fitted(column: str, data: Array, model: Array) -> Check:
    gap = float(np.linalg.norm(model - data) / np.linalg.norm(data))
    worst = float(np.abs(model / data - 1).max())
    note = (
        f"The model was fitted to these. It is {percent(gap, 2)} off as a root mean square, and "
        f"{percent(worst, 2)} in its worst year. We allow {percent(_FIT_TOLERANCE)} for the first."
    )
    close = verdict(gap < _FIT_TOLERANCE)
    return Check(f"{column}, year by year", _listed(data), _listed(model), close, note, "view=data")


def _against_later(years: str, counts: Array, model: Array, remark: str) -> Check:
    worst = float(np.abs(model / counts - 1).max())
    return Check(
        f"Deaths from heroin or fentanyl against CDC's counts, {years}",
        _listed(counts),
        _listed(model),
        verdict(worst < _LATER_TOLERANCE),
        f"{remark} The largest gap is {percent(worst, 2)}; we allow {percent(_LATER_TOLERANCE)}.",
        "t_end=12&view=data",
    )


def checks() -> list[Check]:
    scenario = scenario_at(MODEL, "t_end=12")
    fitted = line_up_dataset(FITTED, scenario)
    later = line_up_dataset(LATER, scenario)
    counts, modelled = later.series[0].values, predict(scenario, later)[0]
    unseen = "The model never saw these counts."
    missed = "Past the authors' horizon deaths fell, and the model misses the turn."
    return [
        *_against_stored(),
        *(
            _against_fitted(series.column, series.values, values)
            for series, values in zip(fitted.series, predict(scenario, fitted), strict=True)
        ),
        _against_later("2018 to 2022", counts[:5], modelled[:5], unseen),
        _against_later("2023 and 2024", counts[5:], modelled[5:], missed),
    ]
