"""A fit that was made the baseline, as it travels in a link."""

import base64
import binascii
import zlib
from dataclasses import dataclass

import numpy as np

from models.analysis.draws import Draws
from models.analysis.fit import Estimate
from models.base import limits
from models.base.arrays import Array
from models.base.fields import Repeated, Text
from models.base.numbers import check_range, parse_number, quoted
from models.base.query import Pairs, Query
from models.errors import InputError, blame
from models.model import Model
from models.requests.scenario import CHANGE, SOLVER, STEP
from models.scenario import Scenario, quantity_bounds, quantity_fields

FITTED_MODEL = Text("fit.model", "Fitted model", "A checksum of the model that was fitted")
BASELINE = Text(
    "fit.baseline", "Baseline", "The fitted scenario, as an encoded query", longest=20_000
)
ESTIMATE = Repeated(
    "fit.estimate",
    "Estimate",
    "An estimate and its 95% interval, as `<name>:<value>:<low>:<high>`",
    limits.FREE_QUANTITIES,
    "estimates",
)
DRAWS = Text("fit.draws", "Draws", "The fit's draws, packed", longest=12_000)
SOURCE = Text("fit.source", "Source of the data", "Where the data came from", longest=500, size=44)
COVERS = Text("fit.covers", "Data", "What was fitted, and over which period", longest=1_000)
WARNING = Repeated("fit.warning", "Warning", "A warning of the fit", 40, "warnings")
TEST = Repeated("fit.test", "Test", "How the fit did on data held back", 50, "tests")

# The source is the user's own text, and outlasts any one fit.
RESULTS = (FITTED_MODEL, BASELINE, ESTIMATE, DRAWS, COVERS, WARNING, TEST)

_LEVELS = 2**16 - 1
_OUTDATED = "The model has changed since it was fitted, so that fit no longer applies. Fit again."


@dataclass(frozen=True)
class Adopted:
    """`sampled` says whether the draws are the posterior's, or those of a normal approximation."""

    baseline: Scenario
    estimates: dict[str, Estimate]
    draws: Draws | None
    sampled: bool
    source: str
    covers: str
    warnings: tuple[str, ...]
    tests: tuple[str, ...]

    def pairs(self) -> Pairs:
        own = Query(self.baseline.pairs()).pairs
        kept = _baseline_fields(self.baseline.model)
        pairs = [
            (FITTED_MODEL.name, _checksum(self.baseline.model)),
            (BASELINE.name, str(Query(pair for pair in own if pair[0] in kept))),
            *(
                (ESTIMATE.name, f"{name}:{e.value:.7g}:{e.low:.7g}:{e.high:.7g}".replace("e+", "e"))
                for name, e in self.estimates.items()
            ),
            (SOURCE.name, self.source[: SOURCE.longest]),
            (COVERS.name, self.covers[: COVERS.longest]),
            *((WARNING.name, text[: WARNING.longest]) for text in self.warnings[: WARNING.most]),
            *((TEST.name, text) for text in self.tests),
        ]
        if self.draws:
            kind = "posterior" if self.sampled else "normal"
            pairs.append((DRAWS.name, f"{kind}.{_pack(np.array(self.draws.rows))}"))
        return [pair for pair in pairs if pair[1]]


def _baseline_fields(model: Model) -> set[str]:
    return {*quantity_fields(model), CHANGE.name, SOLVER.name, STEP.name} - {"t_end"}


def _checksum(model: Model) -> str:
    text = " ".join([model.id, model.variant, *model.text.split()])
    return f"{zlib.crc32(text.encode(errors='replace')):08x}"


def _pack(rows: Array) -> str:
    """Each column's least and greatest value, then each draw's place between them in two bytes."""
    ends = np.array([rows.min(axis=0), rows.max(axis=0)])
    scaled = np.log(rows, out=rows.copy(), where=ends[0] > 0)
    places = (scaled - scaled.min(axis=0)) / np.maximum(np.ptp(scaled, axis=0), 1e-300)
    content = ends.astype("<f8").tobytes() + np.round(places * _LEVELS).astype("<u2").tobytes()
    return base64.urlsafe_b64encode(content).decode().rstrip("=")


def _unpack(text: str, size: int) -> Array:
    content = base64.urlsafe_b64decode(text + "==")
    ends = np.frombuffer(content[: 16 * size], "<f8").reshape(2, size)
    places = np.frombuffer(content[16 * size :], "<u2").reshape(-1, size) / _LEVELS
    if len(places) < 10 or not (np.abs(ends) <= limits.VALUE).all():
        raise ValueError
    is_log = (ends > 0).all(axis=0)
    low, high = np.log(ends, out=ends.copy(), where=is_log)
    scaled = low + places * (high - low)
    return np.exp(scaled, out=scaled.copy(), where=is_log)


def _read_estimates(model: Model, query: Query) -> dict[str, Estimate]:
    estimates = {}
    for entry in ESTIMATE.read(query):
        with blame(ESTIMATE.name, entry):
            name, *numbers = entry.split(":")
            if len(numbers) != 3 or name == "t_end":
                raise InputError(f"Write {quoted(entry)} as name:value:low:high.")
            bounds = quantity_bounds(model, name)
            values = [check_range(parse_number(n, name), *bounds, name, name) for n in numbers]
            estimates[name] = Estimate(*values)
    return estimates


def _is_outdated(model: Model, query: Query) -> bool:
    return FITTED_MODEL.read(query, _checksum(model)) != _checksum(model)


def read_adopted(scenario: Scenario, query: Query) -> Adopted | None:
    """None without a fit, or where the model has been edited since."""
    model = scenario.model
    if not ESTIMATE.given(query) or _is_outdated(model, query):
        return None
    estimates = _read_estimates(model, query)
    with blame(BASELINE.name, prefix="The fitted baseline cannot be used: "):
        own = Query(BASELINE.read(query))
        own.require_known(_baseline_fields(model))
        shared = Query(pair for pair in scenario.pairs() if pair[0] not in _baseline_fields(model))
        baseline = Scenario.from_query(model, shared.updated(own))
    kind, _, packed = DRAWS.read(query).partition(".")
    draws = None
    if kind:
        try:
            rows = _unpack(packed, len(estimates))
        except (binascii.Error, ValueError):
            raise InputError("The fit's draws are damaged. Fit again.", DRAWS.name) from None
        centre = tuple(baseline.get(name) for name in estimates)
        draws = Draws(tuple(estimates), centre, tuple(map(tuple, rows.tolist())))
    return Adopted(
        baseline=baseline,
        estimates=estimates,
        draws=draws,
        sampled=kind == "posterior",
        source=SOURCE.read(query),
        covers=COVERS.read(query),
        warnings=tuple(WARNING.read(query)),
        tests=tuple(TEST.read(query)),
    )


def fit_warnings(scenario: Scenario, query: Query) -> list[str]:
    """What must be said beside every result of a scenario that rests on a fit."""
    if ESTIMATE.given(query) and _is_outdated(scenario.model, query):
        return [_OUTDATED]
    adopted = read_adopted(scenario, query)
    return [f"From the fit: {text}" for text in adopted.warnings] if adopted else []
