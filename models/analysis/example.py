"""A synthetic table to try the fit on, made from the model itself."""

from urllib.parse import urlencode

import numpy as np

from models.analysis.bifurcation import main_parameter
from models.analysis.trajectory import simulate
from models.base.numbers import exact
from models.model import Model
from models.scenario import Scenario

COLUMN = "synthetic level"
NOISE = 0.03
_FACTOR = 1.2


def example_table(model: Model) -> tuple[str, str]:
    """The table as CSV, and the link fields that map it and free the parameter that differs."""
    parameter = model.parameter(main_parameter(model))
    value = float(f"{min(parameter.value * _FACTOR, parameter.bounds[1]):.4g}")
    times = np.linspace(0, model.t_end, 41)
    run = simulate(Scenario.default(model).set({parameter.field: value}), times)
    noise = 1 + NOISE * np.random.default_rng(1).standard_normal(len(times))
    rows = zip(times, run.states @ model.focus_weights * noise, strict=True)
    lines = [
        f"# Synthetic example and not real data: the model with {parameter.name} = {exact(value)} "
        f"and {NOISE:.0%} noise",
        f"time,{COLUMN}",
        *(f"{time:.6g},{level:.5g}" for time, level in rows),
    ]
    fields = urlencode(
        [("observe", f"{COLUMN}:{'+'.join(model.focus)}"), ("free", parameter.field)]
    )
    return "\n".join(lines) + "\n", fields
