"""The few numbers by which scenarios are compared, and what differs between scenarios."""

import math
from dataclasses import dataclass, replace

from models.analysis.conditions import Conditions
from models.analysis.reproduction import threshold
from models.analysis.trajectory import Trajectory, peak, simulate
from models.base import limits
from models.base.cache import cached
from models.base.numbers import quoted, rounded
from models.base.query import Query, blame
from models.errors import InputError
from models.language.symbols import symbol_text
from models.scenario import Scenario, quantity_fields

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


def simulate_counted(scenario: Scenario) -> Trajectory:
    """With running totals of new cases and of addiction deaths.

    Below order 1 the totals are fractional integrals of the flows, so that people balance.
    """
    return simulate(scenario, counters=(scenario.model.new_case_flows, scenario.model.death_flows))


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


_UNPINNED = {
    "No intervention": "no intervention",
    "With intervention": "the intervention",
    "Original values": "the original values",
    "Current scenario": "the current values",
}


@dataclass(frozen=True)
class Named:
    """`pin` is the link entry that holds the scenario, or empty if it is not pinned."""

    name: str
    scenario: Scenario
    pin: str = ""

    @property
    def condition(self) -> str:
        """How a sentence about this scenario begins."""
        return f"Under “{self.name}”" if self.pin else f"With {_UNPINNED[self.name]}"


_PIN_NAME = "pin.name"
SHARED_FIELDS = ("model", "affected", "model.focus", "t_end", "time.start", "time.unit")


def pin_fields(scenario: Scenario) -> str:
    """What a pin holds besides its name. The rest it shares with the current scenario."""
    return str(Query(scenario.pairs()).without(*SHARED_FIELDS))


def _parse_pin(text: str, current: Scenario) -> Named:
    with blame("compare.pin", text, "A pinned scenario cannot be used: "):
        query, model = Query(text), current.model
        name = query.text(_PIN_NAME, "", limits.TITLE).strip() or "Pinned scenario"
        query.require_known(
            {_PIN_NAME, "variant", "solver", "h", "change", *quantity_fields(model)}
        )
        if query.text("variant", model.variant) != model.variant:
            raise InputError(f"{quoted(name)} uses another reading of the model, in other units.")
        return Named(name, replace(Scenario.from_query(model, query), t_end=current.t_end), text)


def read_comparison(current: Scenario, query: Query) -> list[Named]:
    """The baseline first. All share the current horizon, so that totals can be compared.

    With nothing pinned, the baseline is the scenario without its interventions, or else the
    model's own values.
    """
    limits.require(len(query.all("compare.pin")), limits.PINS, "pinned scenarios", "compare.pin")
    entries = [_parse_pin(text, current) for text in query.all("compare.pin")]
    if entries:
        entries += (
            [Named("Current scenario", current)]
            if all(e.scenario != current for e in entries)
            else []
        )
        names = [entry.name for entry in entries]
        return [
            replace(entry, name=f"{entry.name} ({place + 1})")
            if entry.pin and names.count(entry.name) > 1
            else entry
            for place, entry in enumerate(entries)
        ]
    if current.changes:
        return [
            Named("No intervention", replace(current, changes=())),
            Named("With intervention", current),
        ]
    default = replace(Scenario.default(current.model), t_end=current.t_end)
    if differences(current, default):
        return [Named("Original values", default), Named("Current scenario", current)]
    return [Named("Current scenario", current)]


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
