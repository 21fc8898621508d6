"""The few numbers by which scenarios are compared, and what differs between scenarios."""

import math

from models.analysis.conditions import Conditions
from models.analysis.reproduction import threshold
from models.analysis.trajectory import Trajectory, peak, simulate
from models.base.cache import cached
from models.base.numbers import rounded
from models.language.symbols import symbol_text
from models.model import Model
from models.model.system import Counters
from models.scenario import Scenario

MEASURES = {
    "r0": "R0 after any interventions",
    "peak": "Peak",
    "peak_time": "Time of peak",
    "end": "Level at the horizon",
    "new_cases": "Cumulative new cases",
    "deaths": "Cumulative addiction deaths",
}
COUNTED_IN_PEOPLE = ("peak", "end", "new_cases", "deaths")

# None where a measure is undefined or not modelled.
Summary = dict[str, float | None]


def counters(model: Model) -> Counters:
    """New cases and addiction deaths."""
    return model.new_case_flows, model.death_flows


def simulate_counted(scenario: Scenario) -> Trajectory:
    """With the running totals of `counters`, and the warnings that hold for its summary.

    Below order 1 the totals are fractional integrals of the flows, so that people balance.
    """
    return simulate(scenario, counters=counters(scenario.model))


counted_run = cached(simulate_counted)


def measure(scenario: Scenario, run: Trajectory) -> Summary:
    """All but R0, from a counted run."""
    model = scenario.model
    level = run.states @ model.focus_weights
    peak_time, height = peak(scenario, run.t, level)
    return {
        "peak": height,
        "peak_time": peak_time,
        "end": float(level[-1]),
        "new_cases": float(run.totals[-1, 0]) if model.new_case_flows else None,
        "deaths": float(run.totals[-1, 1]) if model.death_flows else None,
    }


def summary(scenario: Scenario) -> Summary:
    r0 = threshold(Conditions.of(scenario, math.inf)).r0
    return {"r0": r0, **measure(scenario, counted_run(scenario))}


def differences(scenario: Scenario, baseline: Scenario) -> list[str]:
    model, found = scenario.model, []
    names = {p.field: f"{p.label.lower()} {p.symbol}".strip() for p in model.parameters}
    names |= {f"init.{name}": f"start of {symbol_text(name)}" for name in model.compartment_names}
    for field, name in (names | {"order": "order"}).items():
        new, old = scenario.get(field), baseline.get(field)
        if new != old:
            found.append(f"{name} {rounded(new, 6)} instead of {rounded(old, 6)}")
    found += [c.sentence(model) for c in scenario.changes if c not in baseline.changes]
    return found + [
        f"do not {c.sentence(model)}" for c in baseline.changes if c not in scenario.changes
    ]
