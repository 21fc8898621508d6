"""What tests of several kinds share."""

import json
from pathlib import Path

import numpy as np

from models.base.query import Query
from models.catalogue import load_scenario
from models.papers import PAPERS

ROOT = Path(__file__).parents[1]
# Computed independently of this project; each entry states its method.
REFERENCE = json.loads((ROOT / "tests" / "reference.json").read_text())
FIVE_PAPERS = [name for name, paper in PAPERS.items() if not paper.datasets]
READINGS = [(name, "") for name in FIVE_PAPERS] + [("education", "variant=live-n")]

SIR = (
    "S -> I; beta*S*I/N\nI -> R; gamma*I\nN := S + I + R\nbeta = 0.3; gamma = 0.1\nS = 990; I = "
    "10; R = 0"
)
DECAY = "X -> ; k*X\nk = 1\nX = 1"
# Rosenzweig and MacArthur's model, whose Hopf point is at K = (e + d)/(a·(e - d)) = 3.
PREDATION = (
    "-> S; r*S\nS -> ; r*S^2/K\nS -> I; e*a*S*I/(1 + a*S)\nI -> ; d*I\n"
    "r = 1; K = 2; a = 1; e = 1; d = 0.5\nS = 1; I = 0.5"
)


def typed(text, affected="", **fields):
    pairs = [("model", text), ("affected", affected), *((k, str(v)) for k, v in fields.items())]
    return load_scenario("custom", Query(pairs))


def random_fields(model, random, zero_chance=0.08):
    """Values from each slider's whole range, with its edges and zero made likely."""
    from components.page.controls import control_groups

    fields = {}
    for control in (c for group in control_groups(model).values() for c in group):
        low, high = control.span
        luck = random.random()
        if control.default is None or luck > 0.5:
            continue
        if luck < zero_chance:
            fields[control.field] = random.choice([0.0, low, high])
        elif control.log:
            fields[control.field] = float(np.exp(random.uniform(np.log(low), np.log(high))))
        else:
            fields[control.field] = random.uniform(low, high)
    return {name: repr(float(value)) for name, value in fields.items()}
