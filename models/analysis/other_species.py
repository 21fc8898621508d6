"""The species of an opened model that are no compartments: given by a rule, or held fixed."""

from functools import lru_cache

import numpy as np

from models.analysis.trajectory import Trajectory
from models.base.arrays import Array
from models.formats import antimony
from models.language.tape import Program, Tape
from models.model import Model
from models.scenario import Scenario


@lru_cache(maxsize=16)
def _compiled(model: Model) -> tuple[list[str], Program]:
    species = antimony.read(model.text).other_species
    tape = Tape(model.compartment_names, model.parameter_names)
    for name, expression in model.parsed_definitions:
        tape.named[name] = tape.add(expression)
    return list(species), Program(tape, [tape.add(each) for each in species.values()])


def other_species(scenario: Scenario, run: Trajectory) -> dict[str, Array]:
    """Each one's course along the run, with NaN where its rule has no value, as 0/0 has none."""
    if "species" not in scenario.model.text:
        return {}
    names, program = _compiled(scenario.model)
    if not names:
        return {}
    values = [scenario.values_at(time) for time in run.t] if scenario.changes else scenario.values
    courses = program(run.states, np.array(values), run.t)
    courses[~np.isfinite(courses)] = np.nan
    return dict(zip(names, np.ascontiguousarray(courses.T), strict=True))
