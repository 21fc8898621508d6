"""Every number in a lesson's prose, read from the prose and compared with the model."""

import re
from dataclasses import replace
from decimal import Decimal

import pytest
from scipy.optimize import brentq

from models.analysis.method import study
from models.analysis.outcome import outcome
from models.base.query import Query
from models.papers import PAPERS
from tests.support import FIVE_PAPERS
from tests.unit.test_papers import Moment

THRESHOLD = 1  # of R0
_NUMBER = re.compile(r"(about |roughly |just over )?(?<![\w.])(\d+(?:,\d{3})*(?:\.\d+)?)(%?)")


def tipping_start(moment):
    def persists(start):
        return outcome(moment.scenario.starting_from({"A": start})).level - 0.1

    return brentq(persists, 0.07, 0.1, xtol=1e-5)


def fold(moment):
    return moment.points("kappa", 0.1, 0.45)[0]


def measured_order(moment):
    return round(study(moment.scenario).order)


# For each step, its numbers in the order of the prose. `a` is before the move and `b` after it.
NUMBERS = {
    "Stronger prevention": lambda a, b: [a.long_run, b["alpha"], b.long_run],
    "Crossing the threshold": lambda a, b: [THRESHOLD, b["beta"], b.r0],
    "The whole picture": lambda a, b: [THRESHOLD, b["beta"]],
    "Treatment as a lever": lambda a, b: [a.r0, THRESHOLD, 2 * a["pi"], b.r0],
    "Is it over?": lambda a, b: [a["t_end"], b["t_end"]],
    "One letter, two readings": lambda a, b: [a["N"], a.r0, b.r0],
    "Why a fixed N raises R0": lambda a, b: [2 * a["B"], b["N"]],
    "Why a live N does not": lambda a, b: [2 * a["B"]],
    "Adding memory": lambda a, b: [a["order"], b["order"], b.end, a.end],
    "The same destination": lambda a, b: [b["order"]],
    "A long tail": lambda a, b: [THRESHOLD, b["order"]],
    "Slower to respond": lambda a, b: [a.scenario.changes[0].time, b["order"]],
    "Halving the step": lambda a, b: [
        b.scenario.h,
        a.scenario.model.h / b.scenario.h,
        2 ** measured_order(a),
    ],
    "Too long a step": lambda a, b: [b.scenario.h],
    "What drives the decline?": lambda a, b: [
        a["mu"],
        b["mu"],
        1 / b["mu"] / 12,
        b.half_life,
        a.half_life,
    ],
    "Past the threshold": lambda a, b: [b["rho"], a.points("rho", 0, 2)[0].value, THRESHOLD],
    "The start decides": lambda a, b: [
        THRESHOLD,
        a.long_run,
        b["init.A"],
        a["init.A"],
        b["init.A"],
        tipping_start(a),
    ],
    "Two basins": lambda a, b: [b["phi"]],
    "Going back is not enough": lambda a, b: [
        a["kappa"],
        *[b.scenario.changes[0].applied_to(a["kappa"])] * 3,
        b.scenario.changes[0].time,
        THRESHOLD,
        b.long_run,
    ],
    "How far back?": lambda a, b: [b["kappa"], fold(a).value, fold(a).r0],
    "Chance near the edge": lambda a, b: [float(b.query.text("population"))],
}
STEPS = [(name, step) for name in FIVE_PAPERS for step in PAPERS[name].lesson]


class Values(Moment):
    def __getitem__(self, name):
        return self.scenario.get(name)


def wrong_numbers(name, step):
    """A plain number must be right to its last digit; one that is hedged, to its rounding."""
    before = Query(step.query)
    computed = NUMBERS[step.title](
        Values(name, before), Values(name, before.updated(Query(step.move)))
    )
    printed = _NUMBER.findall(" ".join((step.predict, step.action, step.explain)))
    assert len(printed) == len(computed), printed
    wrong = []
    for (hedge, digits, percent), value in zip(printed, computed, strict=True):
        number = Decimal(digits.replace(",", ""))
        last_place = (number.normalize() if hedge else number).as_tuple().exponent
        if abs(value * (100 if percent else 1) - float(number)) > 0.5 * 10.0**last_place:
            wrong.append((digits, value))
    return wrong


@pytest.mark.parametrize(("name", "step"), STEPS, ids=[step.title for _, step in STEPS])
def test_the_numbers_in_a_step_are_the_models(name, step):
    assert wrong_numbers(name, step) == []


def test_a_misprinted_number_is_noticed():
    step = PAPERS["saturation"].lesson[0]
    misprinted = replace(step, explain=step.explain.replace("about 11", "about 12"))
    assert [digits for digits, _ in wrong_numbers("saturation", misprinted)] == ["12"]
