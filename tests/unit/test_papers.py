"""The checks' verdicts, and every claim that a lesson makes."""

import math

import numpy as np
import pytest

from models.analysis.bifurcation import bifurcation
from models.analysis.conditions import Conditions
from models.analysis.continuation import Span
from models.analysis.ensemble import ensemble
from models.analysis.equilibria import equilibria
from models.analysis.method import study
from models.analysis.outcome import outcome
from models.analysis.summary import summary
from models.analysis.trajectory import trajectory
from models.base.query import Query
from models.catalogue import load_scenario, paper_checks
from models.errors import SolveError
from models.papers import PAPERS
from models.requests.base import Inputs
from models.requests.compare import read_comparison
from models.requests.ensemble import EnsembleRequest
from tests.support import FIVE_PAPERS

approx = pytest.approx
DISAGREEMENTS = {
    "saturation": {
        "Where the drug-free state is stable": "differs",
        "The centre-manifold coefficient a, at α = 0": "differs",
    },
    "education": {
        "R0, with N as the current total": "explained",
        "R0, with N fixed at the surveyed 2,254": "explained",
        "PRCC of N": "explained",
        "The drug-free state is globally stable": "differs",
        "Education limits progression to heavy addiction": "differs",
    },
    "fractional": {
        "R0": "explained",
        **{f"Sensitivity index of {symbol}": "explained" for symbol in ("γ", "μ", "δ", "αᵣ", "ρ")},
        "Formula (8) for R0": "explained",
        "R0 at β = 0.00005, for figure 6": "explained",
        "R0 for figure 7": "differs",
    },
    "rehabilitation": {
        "An endemic state exists": "differs",
        **{f"Closed form of endemic {name}": "explained" for name in ("I_B", "H", "R")},
        "Weights of the predictor": "explained",
        "Weights of the corrector": "explained",
        "The Runge-Kutta sum is multiplied by h twice": "explained",
        "Table 4, the starting steps": "differs",
        "The first corrected step, S": "explained",
        "The first corrected step, I_R": "explained",
    },
    "relapse": {"Table 1, the effect of a relapse": "explained"},
}


@pytest.mark.parametrize("name", FIVE_PAPERS)
def test_exactly_the_known_discrepancies_are_found(name):
    checks = paper_checks(name)
    assert {c.claim: c.verdict for c in checks if c.verdict != "agrees"} == DISAGREEMENTS[name]
    assert all(load_scenario(name, check.query).model.id == name for check in checks)


@pytest.mark.parametrize(
    ("name", "claim", "computed"),
    [
        ("saturation", "The threshold β* at Λ = 1.2", "0.0050321"),
        (
            "saturation",
            "The centre-manifold coefficient a, at α = 0",
            f"proportional to {-0.0050321 / 0.031:.4f}",
        ),
        ("education", "R0, with N as the current total", "0.88979"),
        (
            "education",
            "Education limits progression to heavy addiction",
            "46% of educated light cases, 34% of the others",
        ),
        ("fractional", "R0 at β = 0.00005, for figure 6", "0.58616"),
        (
            "rehabilitation",
            "Table 4, the starting steps",
            "off by up to 3.5e-07 (0.3% of the value)",
        ),
        ("relapse", "Formula (5) for Rc", "0.524709"),
    ],
)
def test_computed_sides(name, claim, computed):
    assert {check.claim: check.computed for check in paper_checks(name)}[claim] == computed


class Moment:
    """A lesson's scenario, before or after its move."""

    def __init__(self, name, query):
        self.query, self.scenario = query, load_scenario(name, query)
        self.found = equilibria(Conditions.of(self.scenario, math.inf))
        self.r0, self.long_run = self.found.r0, outcome(self.scenario).level

    @property
    def end(self):
        return summary(self.scenario)["end"]

    @property
    def benefit(self):
        without, changed = (
            summary(e.scenario)["end"] for e in read_comparison(self.scenario, self.query)
        )
        return 1 - changed / without

    @property
    def error(self):
        run = study(self.scenario)
        return run.errors[run.step_sizes == run.h][0]

    @property
    def half_life(self):
        run = trajectory(self.scenario)
        return np.interp(-0.5, -run.states[:, 1] / run.states[0, 1], run.t)

    @property
    def extinct(self):
        request = EnsembleRequest.read(Inputs(self.scenario, self.query))
        return ensemble(self.scenario, request.settings).extinct

    def points(self, name, low, high):
        return bifurcation(Conditions.of(self.scenario), name, Span(low, high)).points

    def is_refused(self):
        with pytest.raises(SolveError, match="too coarse"):
            trajectory(self.scenario)
        return True


def about(value):
    return approx(value, rel=0.06)


CLAIMS = {
    "Stronger prevention": lambda a, b: (
        (a.long_run, b.long_run, b.r0) == (about(36), about(11), a.r0)
    ),
    "Crossing the threshold": lambda a, b: (b.r0, b.long_run) == (about(0.5), 0) and b.end < 0.01,
    "The whole picture": lambda a, b: (
        [p.kind for p in a.points("beta", 0, 0.01)] == ["transcritical"]
        and a.long_run == 0 < b.long_run < 1
    ),
    "Treatment as a lever": lambda a, b: (a.r0, b.r0, b.long_run) == (about(1.2), about(0.8), 0),
    "Is it over?": lambda a, b: a.end < 0.01 < 0.1 < b.end,
    "One letter, two readings": lambda a, b: (
        (round(a.r0, 2), round(b.r0, 2), b.long_run) == (1.58, 0.89, 0)
    ),
    "Why a fixed N raises R0": lambda a, b: b.r0 == approx(2 * a.r0),
    "Why a live N does not": lambda a, b: b.r0 == approx(a.r0),
    "Adding memory": lambda a, b: (a.end, b.end) == (about(150), about(1200)),
    "The same destination": lambda a, b: (a.r0, a.long_run) == (b.r0, b.long_run) and b.end > a.end,
    "A long tail": lambda a, b: a.r0 < 1 and a.end < 0.01 and 24 < b.end < 100,
    "Slower to respond": lambda a, b: 0 < b.benefit < a.benefit,
    "Halving the step": lambda a, b: a.error / b.error == approx(32, rel=0.25),
    "Too long a step": lambda a, b: b.is_refused(),
    "What drives the decline?": lambda a, b: 1 < a.half_life < 1.3 and b.half_life == about(8),
    "Past the threshold": lambda a, b: (
        a.points("rho", 0, 2)[0].value == approx(0.585) and a.long_run == 0 < b.long_run
    ),
    "The start decides": lambda a, b: a.r0 < 1 and (a.long_run, b.long_run) == (about(0.2), 0),
    "Two basins": lambda a, b: (len(a.found.stable), len(b.found.feasible)) == (2, 1),
    "Going back is not enough": lambda a, b: (
        b.r0 < 1
        and (a.long_run > 0.2, b.long_run) == (True, about(0.18))
        and outcome(a.scenario.set({"kappa": 0.3})).level == 0
    ),
    "How far back?": lambda a, b: (
        (
            round(a.points("kappa", 0.1, 0.45)[0].value, 3),
            round(a.points("kappa", 0.1, 0.45)[0].r0, 2),
            b.found.endemic,
        )
        == (0.285, 0.9, [])
    ),
    "Chance near the edge": lambda a, b: a.extinct == 0 < b.extinct < 0.3,
}
STEPS = [(name, step) for name in FIVE_PAPERS for step in PAPERS[name].lesson]


@pytest.mark.parametrize(("name", "step"), STEPS, ids=[step.title for _, step in STEPS])
def test_each_lesson_step_is_true(name, step):
    before = Query(step.query)
    assert CLAIMS[step.title](Moment(name, before), Moment(name, before.updated(Query(step.move))))


def test_lessons_have_four_to_six_steps():
    assert all(4 <= len(paper.lesson) <= 6 for paper in PAPERS.values())
