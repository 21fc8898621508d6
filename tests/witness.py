"""The product's conclusions beside long SciPy runs of the models in `structures`."""

import math
import warnings
from dataclasses import dataclass, replace
from itertools import count

import numpy as np
from scipy.integrate import odeint

from tests.structures import draw

_DEEPEST = -600.0  # in logarithms; below it a compartment's size no longer matters to any rate


@dataclass(frozen=True)
class Truth:
    """`kind` is None where the independent run could not tell either."""

    kind: str | None
    level: float = 0.0
    state: np.ndarray | None = None
    low: float = 0.0
    high: float = 0.0
    collapsed: bool = False


class _TooCostly(Exception):
    pass


def _log_slopes(drawn, most_evaluations):
    calls = count()
    slopes, values, affected = drawn.structure.slopes, drawn.values, drawn.affected.tolist()
    homogeneous = "a*N" in drawn.structure.flows

    def per_person(logs, _):
        if next(calls) > most_evaluations:
            raise _TooCostly
        logs = logs.tolist()
        if homogeneous:
            logs = [y - max(logs) for y in logs]
        # Rare cases obey linear equations, so lifting them all alike changes no growth rate.
        lift = max(0.0, -200 - max(y for y, hit in zip(logs, affected, strict=True) if hit))
        state = [
            math.exp(min(max(y + lift * hit, _DEEPEST), 40))
            for y, hit in zip(logs, affected, strict=True)
        ]
        return [slope / x for slope, x in zip(slopes(*state, **values), state, strict=True)]

    return per_person


def long_run(drawn, most_evaluations=1e6):
    try:
        return _until_settled(drawn, _log_slopes(drawn, most_evaluations))
    except _TooCostly:
        return Truth(None)


def _until_settled(drawn, per_person):
    """Stretches that double until two in a row agree."""
    slowest = min(v for name, v in drawn.values.items() if name not in ("L", "K", "k") and v)
    logs, before = np.log(drawn.start), None
    span, homogeneous = 15 / slowest, "a*N" in drawn.structure.flows
    for _ in range(14):
        with warnings.catch_warnings(action="ignore"):
            path, report = odeint(
                per_person, logs, np.linspace(0, span, 4001), rtol=1e-9, atol=1e-8,
                mxstep=10**6, full_output=True,
            )  # fmt: skip
        if report["message"] != "Integration successful." or np.isnan(path).any():
            break
        logs, late = path[-1], path[2000:]
        level = np.logaddexp.reduce(late[:, drawn.affected], axis=1)
        total = np.logaddexp.reduce(late, axis=1)
        steady = np.ptp(np.exp(late - total[:, None]), axis=0).max() < 1e-6
        if steady and level[-1] < -60 and (np.diff(level) < 0).all():
            share = level - total
            fading = share[-1] < -30 or share[-1] < share[0] - 0.1
            return Truth("dies-out", collapsed=homogeneous and not fading)
        if steady and level[-1] > 60 and (np.diff(level) > 0).all():
            return Truth("grows")
        if steady and np.ptp(level) < 1e-5 and level[-1] > -30:
            return Truth("persists", math.exp(level[-1]), np.exp(logs))
        extremes = np.array([level.min(), level.max()])
        if np.ptp(level) > 1e-2 and before is not None and np.allclose(extremes, before, atol=0.02):
            laps = max(1, np.count_nonzero(np.diff(level > level.mean())) / 2)
            if span > 20 / slowest:
                low, high = _extremes(per_person, logs, 1.2 * span / laps, drawn.affected)
                return Truth("cycles", low=math.exp(low), high=math.exp(high))
        before, span = extremes, span * 2
    return Truth(None)


def _extremes(per_person, logs, span, affected):
    path = odeint(per_person, logs, np.linspace(0, span, 20_001), rtol=1e-9, atol=1e-8)
    level = np.logaddexp.reduce(path[:, affected], axis=1)
    return level.min(), level.max()


def faults_in_answer(answer, truth):
    if "unknown" in (answer["kind"], truth.kind or "unknown"):
        return []
    if answer["kind"] != truth.kind:
        return [f"says {answer['kind']}, but it {truth.kind}"]
    if truth.kind == "persists" and not math.isclose(answer["level"], truth.level, rel_tol=1e-4):
        return [f"gives the level {answer['level']}, not {truth.level}"]
    if truth.kind == "cycles":
        low, high = answer["cycle"]["low"], answer["cycle"]["high"]
        if not np.allclose([low, high], [truth.low, truth.high], rtol=0.02, atol=0):
            return [f"cycles from {low} to {high}, not {truth.low} to {truth.high}"]
    if truth.collapsed != ("population itself" in answer["text"]):
        return [f"explains it wrongly: {answer['text']}"]
    return []


def faults_in_equilibria(drawn, listed, truth):
    """Each must be at rest, and the one that the run reaches must be among them as stable."""
    faults, reached = [], truth.state is None
    for point in listed:
        state = np.array([point["state"][name] for name in drawn.names])
        if state.any():
            slopes = np.array(drawn.structure.slopes(*state, **drawn.values))
            if np.abs(slopes).max() > 1e-9 * state.sum() * max(drawn.values.values()):
                faults.append(f"lists {state}, which is not at rest")
        if not reached and np.allclose(state, truth.state, rtol=1e-4, atol=1e-9 * state.sum()):
            reached = point["stable"]
    return faults if reached else [*faults, f"has no stable equilibrium at {truth.state}"]


def faults_in_lever(drawn, need):
    """A little past the answer addiction must end, and a little short of it, not."""
    name, needed, present = need["parameter"], need["needed"], need["present"]

    def ends(value):
        truth = long_run(replace(drawn, values=drawn.values | {name: value}), 1e5)
        return truth.kind and truth.kind == "dies-out" and not truth.collapsed

    if name in drawn.structure.vital.split():
        return [f"offers {name}, which sets births or deaths"]
    if needed is None:
        return [f"misses that {name} = {value} ends it" for value in need["tried"] if ends(value)]
    margin = 0.02 * needed * np.sign(needed - present)
    short = needed - margin if needed else 1e-3 * present
    faults = [f"{name} = {needed} does not end it"] if ends(needed + margin) is False else []
    if (short - present) * (needed - present) > 0 and not need["unsure"] and ends(short):
        faults.append(f"{name} = {short} already ends it, short of {needed}")
    return faults


@dataclass(frozen=True)
class Examined:
    """`witnessed` is False where the independent run could not tell."""

    kind: str
    witnessed: bool
    faults: list


def examine(client, name, seed, levers):
    """One random scenario of a structure, through the API."""
    drawn = draw(name, np.random.default_rng([seed, len(name)]))
    truth, faults, answers = long_run(drawn), [], {}
    for route in ("answer", "equilibria", "levers")[: 2 + levers]:
        response = client.post(f"/api/custom/{route}.json", data={"model": drawn.text})
        answers[route] = response.json
        if response.status_code not in (200, 422) or (route, response.status_code) == (
            "answer",
            422,
        ):
            return Examined("failed", True, [f"{name} {seed}: {route} gives {response.status}"])
    answer = answers["answer"]
    faults += faults_in_answer(answer, truth)
    if answer["affected"] != drawn.structure.affected.split():
        faults.append(f"takes {answer['affected']} as affected")
    faults += faults_in_equilibria(drawn, answers["equilibria"].get("equilibria", []), truth)
    for need in answers.get("levers", {}).get("from_present", []):
        faults += faults_in_lever(drawn, need)
    return Examined(answer["kind"], bool(truth.kind), [f"{name} {seed}: {f}" for f in faults])
