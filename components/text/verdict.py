"""A long-run outcome in a few words, and a reason that is true of the case at hand."""

import math
from typing import NamedTuple

from components.text.labels import Units
from models.analysis.conditions import Conditions
from models.analysis.outcome import Outcome, outcome, with_first_cases
from models.analysis.reproduction import AT_THRESHOLD, Threshold, threshold
from models.analysis.trajectory import trajectory
from models.base.numbers import beside_threshold, percent, rounded
from models.errors import SolveError
from models.scenario import Scenario


class Verdict(NamedTuple):
    lead: str
    reason: str


def r0_text(r0: float | None) -> str:
    return "undefined" if r0 is None else beside_threshold(r0)


def verdict(scenario: Scenario, units: Units) -> Verdict:
    if scenario.model.system.depends_on_time:
        return _at_horizon(scenario, units)
    ending, final = outcome(scenario), threshold(Conditions.of(scenario, math.inf))
    if ending.kind == "unknown":
        doubt = ending.doubt[:1].upper() + ending.doubt[1:]
        return Verdict("We cannot tell how it ends.", f"{doubt}.")
    if ending.kind == "dies-out":
        return _dying(scenario, ending, final, units)
    if ending.kind == "grows":
        return Verdict(
            "Addiction grows without bound.", "Nothing in the model limits the number affected."
        )
    if cycle := ending.cycle:
        span = f"between {units.amount(cycle.low, 3)} and {units.phrase(cycle.high)}"
        clock = scenario.model.time_unit or "units of time"
        return Verdict(
            f"Addiction comes in waves, {span}.",
            f"They repeat every {rounded(cycle.period, 3)} {clock}, and never fade.",
        )
    return _lasting(scenario, ending, final, units)


def _at_horizon(scenario: Scenario, units: Units) -> Verdict:
    model, clock = scenario.model, scenario.clock
    try:
        first, last = trajectory(scenario).states[[0, -1]] @ model.focus_weights
    except SolveError:
        return Verdict("We cannot tell how it ends.", "The run fails before the horizon.")
    return Verdict(
        f"Addiction stands at {units.phrase(last)} {clock.at(scenario.t_end)}.",
        f"It began at {units.amount(first)}. The model changes with time, so this is the "
        "horizon, not a long run.",
    )


def _while_rare(r0: float) -> str:
    return f"While it is rare, each case causes {r0_text(r0)} new ones"


def _lasting(scenario: Scenario, ending: Outcome, final: Threshold, units: Units) -> Verdict:
    lead = f"Addiction persists, at {units.phrase(ending.level or 0)}."
    if not ending.level:
        lead = f"Addiction persists, but not in {' or '.join(scenario.model.focus)}."
    if final.r0 is None:
        reason = "People start without contact, so there are always new cases."
        return Verdict(lead, reason if final.unprompted else "")
    reason = _while_rare(final.r0)
    if final.r0 < 1 and 0 in ending.other_levels:
        reason += ", too few to spread it; but this scenario is past a tipping point"
    elif final.r0 < 1:
        reason += ", too few to spread it; but it keeps itself going once it is there"
    elif other := max(ending.other_levels, default=0):
        reason += f"; across a tipping point it would settle at {units.amount(other, 3)} instead"
    return Verdict(lead, f"{reason}.")


def _dying(scenario: Scenario, ending: Outcome, final: Threshold, units: Units) -> Verdict:
    lead = "Addiction dies out."
    if ending.collapsed:
        return Verdict(
            "Addiction ends only as the population itself dies out.",
            "More people leave than arrive, and addiction stays among those who remain.",
        )
    if ending.unseeded and final.r0 is not None and final.r0 > 1 + AT_THRESHOLD:
        return _unseeded(scenario, final.r0, units)
    if final.r0 is None:
        emptied = final.unprompted and ending.at_risk == 0
        return Verdict(lead, "In the end nobody is left at risk." if emptied else "")
    reason = _while_rare(final.r0)
    if final.r0 > 1 + AT_THRESHOLD:
        reason += _burnt_out(scenario, ending)
    elif other := max(ending.other_levels, default=0):
        reason += f"; but from past a tipping point it would persist, at {units.amount(other, 3)}"
    elif final.r0 >= 1 - AT_THRESHOLD:
        reason = "Each case causes at most one new one, so it fades, but very slowly"
    return Verdict(lead, f"{reason}.")


def _burnt_out(scenario: Scenario, ending: Outcome) -> str:
    """R0 supposes that everybody is at risk; it does not say how many are."""
    if ending.at_risk is None or not Conditions.of(scenario, math.inf).structure.depends_on_start:
        return ", but in this scenario it cannot keep itself going"
    share = ending.at_risk / sum(scenario.start)
    if share < 1e-6:
        return ", but it burns out when almost nobody is left at risk"
    return f", but it burns out with {percent(share)} still at risk: too few to keep it going"


def _unseeded(scenario: Scenario, r0: float, units: Units) -> Verdict:
    lead = "Addiction dies out, only because nobody who could recruit is there at the start."
    if not (scenario.start * scenario.model.affected_mask).any():
        lead = "Addiction never begins, only because nobody is affected at the start."
    seeded = outcome(with_first_cases(scenario))
    sequel = {"cycles": "to waves that never fade", "grows": "to growth without bound"}
    if seeded.kind == "persists" and seeded.level:
        sequel["persists"] = f"to {units.phrase(seeded.level)}"
    if seeded.kind in sequel:
        return Verdict(lead, f"{_while_rare(r0)}, so any case at all leads {sequel[seeded.kind]}.")
    return Verdict(lead, f"{_while_rare(r0)}.")
