"""The scenarios to set side by side."""

from dataclasses import dataclass, replace

from models.analysis.summary import differences
from models.base import limits
from models.base.fields import Repeated
from models.base.numbers import quoted
from models.base.query import Query
from models.errors import InputError, blame
from models.requests.adopted import read_adopted
from models.requests.scenario import CHANGE, HORIZON, SOLVER, STEP, TYPED_ONLY, VARIANT
from models.scenario import Scenario, quantity_fields

PIN = Repeated(
    "compare.pin",
    "Pinned scenario",
    "A scenario to compare, as an encoded query such as `pin.name=Less&phi=0.004`",
    limits.PINS,
    "pinned scenarios",
    longest=limits.MODEL_TEXT,
)
_PIN_NAME = "pin.name"
_SHARED = tuple(field.name for field in (*TYPED_ONLY, HORIZON))
_OWN = tuple(field.name for field in (VARIANT, SOLVER, STEP, CHANGE))

_UNPINNED = {
    "No intervention": "no intervention",
    "With intervention": "the intervention",
    "Fitted baseline": "the fitted values",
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


def pin_fields(scenario: Scenario) -> str:
    """What a pin holds besides its name. The rest it shares with the current scenario."""
    return str(Query(scenario.pairs()).without(*_SHARED))


def _parse_pin(text: str, current: Scenario) -> Named:
    model = current.model
    with blame(PIN.name, text, "A pinned scenario cannot be used: "):
        query = Query(text)
        name = query.text(_PIN_NAME, "", limits.TITLE).strip() or "Pinned scenario"
        query.require_known({_PIN_NAME, *_OWN, *quantity_fields(model)})
        if query.text(VARIANT.name, model.variant) != model.variant:
            raise InputError(f"{quoted(name)} uses another reading of the model, in other units.")
        return Named(name, replace(Scenario.from_query(model, query), t_end=current.t_end), text)


def _with_own_names(entries: list[Named]) -> list[Named]:
    names = [entry.name for entry in entries]
    return [
        replace(entry, name=f"{entry.name} ({place})")
        if entry.pin and names.count(entry.name) > 1
        else entry
        for place, entry in enumerate(entries, start=1)
    ]


def _beside_fit(baseline: Scenario, pinned: list[Named], current: Scenario) -> list[Named]:
    entries = sorted(pinned, key=lambda entry: entry.scenario != baseline)
    if not entries or entries[0].scenario != baseline:
        entries.insert(0, Named("Fitted baseline", baseline))
    if all(entry.scenario != current for entry in entries):
        intervenes = replace(current, changes=baseline.changes) == baseline
        entries.append(Named("With intervention" if intervenes else "Current scenario", current))
    return _with_own_names(entries)


def read_comparison(current: Scenario, query: Query) -> list[Named]:
    """The baseline first. All share the current horizon, so that totals can be compared.

    An adopted fit is the baseline. Without one and with nothing pinned, it is the scenario
    without its interventions, or else the model's own values.
    """
    pinned = [_parse_pin(text, current) for text in PIN.read(query)]
    if adopted := read_adopted(current, query):
        return _beside_fit(adopted.baseline, pinned, current)
    if pinned:
        if all(entry.scenario != current for entry in pinned):
            pinned.append(Named("Current scenario", current))
        return _with_own_names(pinned)
    if current.changes:
        return [
            Named("No intervention", replace(current, changes=())),
            Named("With intervention", current),
        ]
    default = replace(Scenario.default(current.model), t_end=current.t_end)
    if differences(current, default):
        return [Named("Original values", default), Named("Current scenario", current)]
    return [Named("Current scenario", current)]
