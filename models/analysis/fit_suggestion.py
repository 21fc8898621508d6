"""Which few quantities to estimate, for somebody who has not chosen any: forward selection."""

from dataclasses import replace
from math import inf

from models.analysis import holdout
from models.analysis.fit import Method, least_misfit
from models.analysis.observations import Observations
from models.analysis.search_space import Free, default_bounds
from models.base import budget
from models.errors import SolveError
from models.scenario import Scenario, quantity_fields

MOST_CHOSEN = 3
CAUTION = (
    "What to estimate was chosen for how well it fits, so other quantities may do as well, and the "
    "intervals understate the doubt. Tick those that are least known, if you can tell."
)
_MOST_CANDIDATES = 40
_WORTHWHILE = 0.5  # share of the misfit that may remain once another quantity is added
_POINTS_EACH = 3


def candidates(scenario: Scenario) -> list[str]:
    """None where trying them all would take too long."""
    model = scenario.model
    # In shares, the first compartment only makes room for the others.
    fixed = {"t_end", "order", f"init.{model.compartment_names[0]}" if scenario.in_shares else ""}
    names = [name for name in quantity_fields(model) if name not in fixed and scenario.get(name)]
    return names if len(names) <= _MOST_CANDIDATES else []


def choose_quantities(scenario: Scenario, data: Observations, method: Method) -> list[Free]:
    """Each in turn is the one with which a short fit does best. Held-back data have no say."""
    budget.expect_long()
    data = data if method.until is None else holdout.before(data, method.until)
    short = replace(method, starts=2, errors="normal", sample=False)
    others = [Free(name, *default_bounds(scenario, data, name)) for name in candidates(scenario)]
    chosen: list[Free] = []
    left = inf
    for _ in budget.progress(range(min(MOST_CHOSEN, max(1, len(data.values) // _POINTS_EACH)))):
        trials = [least_misfit(scenario, data, [*chosen, each], short) for each in others]
        best = min(range(len(trials)), key=lambda at: trials[at][0], default=None)
        if best is None or not trials[best][0] < _WORTHWHILE * left:
            break
        chosen.append(others.pop(best))
        left, scenario = trials[best]
    if not chosen:
        raise SolveError("No one quantity could be fitted. Tick what to estimate.", "free")
    return chosen
