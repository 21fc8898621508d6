"""A parameter raised slowly and lowered again, which traces any hysteresis loop."""

from dataclasses import dataclass

import numpy as np

from models.analysis.conditions import Conditions
from models.analysis.continuation import Span
from models.analysis.drug_free import drug_free_states
from models.analysis.trajectory import simulate
from models.base import budget
from models.base.arrays import Array
from models.base.cache import cached
from models.errors import NotApplicableError
from models.scenario import Scenario

SEED_SHARE = 1e-4
STEPS = 70
HORIZONS_PER_STEP = 10


@dataclass(frozen=True)
class Ramp:
    """The state after each step: `STEPS` up, then as many down."""

    values: Array
    states: Array


@cached
def ramp(conditions: Conditions, parameter: str, span: Span) -> Ramp:
    """Runs at order 1; the equilibria that it follows are those of every order."""
    model, index = conditions.model, conditions.model.parameter_index(parameter)
    if model.system.depends_on_time:
        raise NotApplicableError("This model changes with time, so it never rests at a step.")
    places = np.linspace(1e-3, 1, STEPS)
    values = span.values(np.concatenate([places, places[::-1]]))
    sets = conditions.batch({index: values})
    state = drug_free_states(conditions, sets[:1])[0]
    if not model.new_case_flows or np.isnan(state).any():
        raise NotApplicableError("The ramp begins at a drug-free state, and there is none here.")
    flow = model.flows[model.new_case_flows[0]]
    entry, wait = model.index(flow.target), HORIZONS_PER_STEP * model.t_end
    states = []
    for step in budget.progress(sets.tolist()):
        # A few people always try the drug. Without them, nothing could ever take off again.
        missing = max(0.0, SEED_SHARE * state.sum() - state[entry])
        state = (state + missing * model.stoichiometry[:, model.new_case_flows[0]]).clip(0)
        held = Scenario(model, tuple(step), tuple(state.tolist()), wait, 1.0, "auto")
        state = simulate(held, np.array([wait])).states[0]
        states.append(state)
    return Ramp(values, np.array(states))
