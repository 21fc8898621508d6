"""No false conclusion: small models with known answers, and random ones beside SciPy."""

import math

import numpy as np
import pytest

from models.analysis.outcome import find_outcome, outcome
from models.model.roles import infer_affected
from models.solvers.ode import Allowance
from tests import structures, witness
from tests.support import PREDATION, SIR, typed

approx = pytest.approx


def deaths(names):
    return "".join(f"{name} -> ; mu*{name}\n" for name in names.split())


LIVING_TOTAL = (
    "-> S; L\nS -> I; beta*S*I/N\nS -> ; mu*S\nI -> ; (mu+d)*I\nN := S+I\n"
    "L=12.5; beta=0.5; mu=0.0125; d=0.05\nS=990; I=10"
)
HEROIN = (
    "-> S; L\nS -> U1; b1*S*U1/N\nU1 -> U2; p*U1\nU2 -> U1; b3*U1*U2/N\nU1 -> ; d1*U1\n"
    f"U2 -> ; d2*U2\n{deaths('S U1 U2')}N := S+U1+U2\n"
    "L=20; b1=0.2; p=0.2; b3=0.9; d1=0.01; d2=0.005; mu=0.02\nS=700; U1=200; U2=100"
)
LATENT = (
    f"-> S; mu\nS -> E; lam*S\nE -> I; s*E\nI -> R; g*I\n{deaths('S E I R')}lam := beta*I/N\n"
    "N := S+E+I+R\nmu=0.02; beta=0.6; s=0.3; g=0.2\nS=0.99; I=0.01"
)
RELAPSING = (
    f"-> S; mu\nS -> A; beta*S*A\nA -> T; g*A\nT -> A; r*T\n{deaths('S A T')}"
    "mu=0.02; beta=0.1; g=0.2; r=0.3\nS=0.99; A=0.01"
)
PRESCRIBED = (
    "S -> P; alpha*S\nS -> A; bA*S*A + bP*S*P\nP -> S; (eps+mu)*P\nP -> A; gamma*P\n"
    "A -> R; zeta*A\nA -> S; mus*A  # overdose\nR -> A; sigma*R + nu*R*A\nR -> S; (delta+mu)*R\n"
    "alpha=0.15; bP=0.00266; bA=0.00094; delta=0.1; eps=3; gamma=0.00744; zeta=0.25; nu=0\n"
    "mu=0.00729; mus=0.01159; sigma=0.9\nS=0.9435; P=0.05; A=0.0062; R=0.0003"
)
BALANCED = (
    f"-> S; mu*N\nS -> I; beta*S*I/N\nI -> R; g*I\n{deaths('S I R')}N := S+I+R\n"
    "beta=0.3; g=0.08; mu=0.02\nS=990; I=10"
)
TALLIED = (
    f"-> S; L\nS -> I; beta*S*I/N\nI -> R; g*I\nI -> D; d*I # overdose\n{deaths('S I R')}"
    "N := S+I+R\nL=20; beta=0.3; g=0.08; d=0.01; mu=0.02\nS=990; I=10"
)
TWO_DRUGS = (
    "-> S; mu\nS -> I1; b1*S*I1\nS -> I2; b2*S*I2\nI2 -> I1; nu*I1*I2\nI1 -> S; g1*I1\n"
    f"I2 -> S; g2*I2\n{deaths('S I1 I2')}mu=0.1; b1=0.5; b2=0.53; nu=1; g1=0.5; g2=0.4\n"
    "S=0.98; I1=0.01; I2=0.01"
)
WAVES = (
    f"-> S; mu\nS -> I; beta*S*I*(1+a*I)\nI -> R; g*I\nR -> S; d*R\n{deaths('S I R')}"
    "mu=0.01; beta=1.5; a=60; g=1; d=0.04\nS=0.9; I=0.01; R=0.09"
)
SIS = "S -> I; b*S*I\nI -> S; g*I\nb = 0.3; g = 0.1; S = 0.9; I = 0.1"
UNPROMPTED = "S -> I; (a+beta*I)*S\nI -> S; g*I\na=0.02; beta=0.005; g=0.04\nS=0.86; I=0.14"
SHRINKING = (
    f"-> S; a*N\nS -> I; b*S*I/N\nI -> S; g*I\nI -> ; d*I\n{deaths('S I')}N := S + I\n"
    "a = 0.02; mu = 0.02; b = 0.6; g = 0.1; d = 0.1; S = 990; I = 10"
)


@pytest.fixture
def ask(api):
    return lambda route, text, **fields: api(f"custom/{route}.json", model=text, **fields)


def stable_states(answer):
    return [point["state"] for point in answer["equilibria"] if point["stable"]]


@pytest.mark.parametrize(
    ("text", "state"),
    [
        (LIVING_TOTAL, {"S": 27.7778, "I": 194.444}),
        (BALANCED, {"S": 333.333, "I": 133.333, "R": 533.333}),
        (TALLIED, {"S": 344.828, "I": 119.122, "R": 476.489}),
    ],
    ids=["living total", "births in proportion", "running total"],
)
def test_the_endemic_state_is_found(ask, text, state):
    assert stable_states(ask("equilibria", text)) == [approx(state, rel=1e-5)]
    answer = ask("answer", text)
    assert (answer["kind"], answer["level"]) == ("persists", approx(state["I"], rel=1e-5))


@pytest.mark.parametrize(
    ("text", "threshold"), [(LIVING_TOTAL, 0.0625), (BALANCED, 0.1), (TALLIED, 0.11)]
)
def test_the_diagram_has_the_same_states(ask, text, threshold):
    diagram = ask("bifurcation", text, vary="beta")
    assert [(p["kind"], p["value"]) for p in diagram["points"]] == [
        ("transcritical", approx(threshold))
    ]
    spans = {
        branch["endemic"]: (min(branch["value"]), max(branch["value"]))
        for branch in diagram["branches"]
        if branch["stable"]
    }
    top = max(max(branch["value"]) for branch in diagram["branches"])
    assert spans == {False: approx((0, threshold)), True: approx((threshold, top))}


def test_a_running_total_is_said_to_have_no_equilibrium(ask):
    assert "D is a running total" in ask("equilibria", TALLIED)["warnings"][0]


@pytest.mark.parametrize(
    ("query", "level"), [("alpha=1.2&mu=4e-5", 0.525230), ("alpha=1.5&delta=0.3", 0.0444381)]
)
def test_education_with_a_living_total_settles(api, query, level):
    scenarios = api(f"education/compare.json?variant=live-n&{query}")["scenarios"]
    assert scenarios[-1]["long_run"] == approx(level, rel=1e-5)


def test_heroin_persists_with_a_long_life_and_deaths_are_no_lever(ask):
    assert ask("answer", HEROIN, mu=3e-5)["level"] == approx(1728.70, rel=1e-5)
    assert [need["parameter"] for need in ask("levers", HEROIN)["from_present"]] == [
        "b1",
        "p",
        "b3",
    ]


@pytest.mark.parametrize(
    ("text", "affected", "r0"),
    [
        (LATENT, ["E", "I"], 2.556818),
        (RELAPSING, ["A", "T"], 3.076923),
        (BALANCED.replace("/N", "/(S+I+R)"), ["I"], 3),
        (SHRINKING.replace("a = 0.02", "a = 0.01"), ["I"], 0.6 / 0.22),
        (SHRINKING.replace("a = 0.02", "a = 0.2"), ["I"], 0.6 / 0.22),
        (
            "-> S; mu\nS -> ; b*S*I\n-> I; b*S*I\nI -> ; g*I\nS -> ; mu*S\n"
            "mu = 0.1; b = 0.6; g = 0.2; S = 1; I = 0.1",
            ["I"],
            3,
        ),
        (
            "S -> E; b*S*(I + A)/1000\nE -> I; E\nE -> A; 3*E\nI -> R; 0.4*I\nI -> D; 0.1*I\n"
            "A -> R; A\nb = 2; S = 993; I = 7",
            ["E", "I", "A"],
            2.5,
        ),
        (
            "Sm -> Im; a*Sm*If/(Sf+If)\nSf -> If; b*Sf*Im/(Sm+Im)\nIm -> Sm; Im\nIf -> Sf; If\n"
            "a = 2; b = 8; Sm = 99; Im = 1; Sf = 100",
            ["Im", "If"],
            4,
        ),
        (
            f"-> S; mu\nS -> V; v*S\nS -> I; b*S*I\nV -> I; 0.5*b*V*I\n{deaths('S V I')}"
            "mu = 0.1; v = 0.1; b = 0.4; S = 0.9; I = 0.1",
            ["I"],
            3,
        ),
        (
            f"-> S; mu\nS -> I; b*S*I\nS -> W; k*S*I\nW -> S; W\n{deaths('S W I')}"
            "mu = 0.1; k = 2; b = 0.4; S = 0.9; I = 0.1",
            ["I"],
            4,
        ),
    ],
    ids=[
        "latent", "relapse", "total written out", "shrinking", "growing", "split flows",
        "two ends", "two sexes", "protected", "warned by contact",
    ],
)  # fmt: skip
def test_r0_is_right_with_nothing_ticked(ask, text, affected, r0):
    answer = ask("answer", text)
    assert (set(answer["affected"]), answer["R0"]) == (set(affected), approx(r0, rel=1e-6))
    assert not infer_affected(typed(text).model).question


def test_the_page_asks_where_the_text_cannot_settle_who_is_affected(ask):
    answer = ask("answer", PRESCRIBED, gamma=0, bP=0)
    assert (answer["kind"], answer["affected"]) == ("dies-out", ["A", "R"])
    assert answer["R0"] == approx(0.023427, rel=1e-4)
    assert "Should P count as affected?" in " ".join(answer["warnings"])
    assert "Should P count" in " ".join(ask("compare", PRESCRIBED)["warnings"])
    assert "Should" not in " ".join(ask("answer", PRESCRIBED, affected="A,R")["warnings"])


def test_publicity_is_not_affected_and_a_supply_is_not_people():
    people = "I -> S; I\n-> X; I\nX -> ; X\nS = 9; I = 1\n"
    warned = typed(f"{people}S -> I; S*I\nS -> W; S*X\nW -> S; W").model
    supplied = typed(f"{people}S -> I; S*X").model
    assert (warned.affected, supplied.affected, supplied.focus) == (("I",), ("I", "X"), ("I",))


def test_an_r0_that_contradicts_the_eigenvalues_is_withheld(ask):
    answer = ask("answer", RELAPSING, affected="A")
    assert (answer["kind"], answer["R0"]) == ("persists", None)
    assert "yet the drug-free state is unstable" in " ".join(answer["warnings"])
    (point,) = ask("bifurcation", RELAPSING, affected="A", vary="beta")["points"]
    assert point["value"] == approx(0.1 / 3.076923)


def test_every_compartment_affected(ask):
    answer = ask("equilibria", SIS, affected="S,I")
    assert stable_states(answer) == [approx({"S": 1 / 3, "I": 2 / 3})]
    assert (answer["R0"], "every compartment counts" in answer["warnings"][0]) == (None, True)


def test_a_branch_that_leaves_another_is_followed(ask):
    diagram = ask("bifurcation", TWO_DRUGS, **{"vary": "b1", "from": 0.1, "to": 2})
    (both,) = [
        branch
        for branch in diagram["branches"]
        if branch["stable"] and min(max(branch["state"][name]) for name in ("I1", "I2")) > 1e-3
    ]
    assert (min(both["value"]), max(both["value"])) == approx((0.576, 0.612), abs=1e-3)


@pytest.mark.parametrize(
    ("text", "fields", "kind", "words"),
    [
        (
            "S -> I; b*S*I\nI -> R; g*I\nb=0.15; g=0.1\nS=0.99; I=0.01", {}, "dies-out",
            "burns out with 40.6% still at risk",
        ),
        (SIS, {"init.I": 0, "init.S": 1}, "dies-out", "any case at all leads to 66.7%"),
        (SIS, {"b": 0.1}, "dies-out", "very slowly"),
        (UNPROMPTED, {}, "persists", "start without contact"),
        (SHRINKING, {}, "dies-out", "population itself dies out"),
        (SHRINKING, {"a": 0.2}, "grows", "without bound"),
        (SHRINKING, {"a": 0.2, "b": 0.1}, "dies-out", "each case causes 0.45"),
        ("-> I; a\nI -> R; 0*I\na = 1", {"affected": "I"}, "grows", "without bound"),
        ("-> S; 5\nS -> I; 0.01*S*I\nS = 99; I = 1", {}, "grows", "without bound"),
        ("S -> I; 0.1*sqrt(S)\nS = 100", {}, "persists", "at 100 people"),
        ("X -> ; 1\nX = 1000", {}, "unknown", "when"),
        (
            "-> S; 5\nS -> I; 0.5*S*I/(S + I + R)\nI -> R; 0.1*I\nS = 99; I = 1", {}, "persists",
            "at 40 people",
        ),
        ("-> X; X^2\nX = 0.001", {}, "grows", "without bound"),
        (
            "S -> I; 4*S*I^2\nI -> S; 0.75*I\nS = 0.75; I = 0.25", {}, "unknown",
            "right on a tipping point",
        ),
        (PREDATION, {"K": 6, "order": 0.98}, "unknown", "never repeat exactly"),
        (SIR, {"order": 0.7}, "dies-out", "burns out"),
    ],
)  # fmt: skip
def test_each_explanation_is_true_of_its_case(ask, text, fields, kind, words):
    answer = ask("answer", text, **fields)
    assert (answer["kind"], words in answer["text"]) == (kind, True), answer["text"]


def test_nobody_affected_is_no_tipping_point(api):
    text = api("saturation/answer.json?init.E=0&init.A=0")["text"]
    assert "any case at all leads to 36" in text
    assert "tipping" not in text


def test_waves_have_their_period_and_range(ask):
    answer = ask("answer", WAVES)
    assert (answer["kind"], answer["level"]) == ("cycles", None)
    assert answer["cycle"] == approx({"period": 51.565, "low": 1.504e-5, "high": 0.77853}, rel=5e-4)
    assert "every 51.6" in answer["text"]


def test_cycles_are_born_at_the_hopf_point_with_its_period(ask):
    cycles = ask("bifurcation", PREDATION, **{"vary": "K", "from": 0.5, "to": 5})["cycles"]
    assert 3 < cycles[0]["value"] < 3.1 < cycles[-1]["value"] == 5
    assert cycles[0]["period"] == approx(2 * math.pi * math.sqrt(6), rel=0.01)
    assert (np.diff([cycle["high"] - cycle["low"] for cycle in cycles]) > 0).all()


def test_a_neutral_cycle_has_the_period_of_small_swings():
    text = "-> S; S\nS -> I; S*I\nI -> ; I\nS = 1; I = 1.01"
    assert outcome(typed(text)).cycle.period == approx(2 * math.pi, rel=1e-4)


def test_a_trough_deeper_than_any_float_is_no_end(ask):
    answer = ask("answer", BALANCED, g=1, beta=3, mu=1e-5)
    assert answer["level"] == approx(1000 * 1e-5 * (1 / 1.00001 - 1 / 3))


def needed(answer):
    return {need["parameter"]: need["needed"] for need in answer["from_present"]}


def test_levers_land_on_round_thresholds_and_on_zero(ask):
    assert needed(ask("levers", SIS)) == {"b": 0.1, "g": 0.3}
    assert needed(ask("levers", UNPROMPTED)) == {"a": 0, "beta": None, "g": None}


def test_losing_the_population_is_no_way_to_end_addiction(ask):
    answer = needed(ask("levers", SHRINKING, a=0.05))
    assert answer == {"b": approx(0.22, rel=0.01), "g": approx(0.48, rel=0.01)}


def test_an_intervention_after_the_horizon_comes_first(api):
    assert "after the horizon" in api("saturation/answer.json?change=2025:pi:50%25")["warnings"][0]


@pytest.mark.parametrize("name", structures.STRUCTURES)
def test_random_models_agree_with_independent_runs(client, name):
    results = [witness.examine(client, name, seed, levers=seed == 0) for seed in range(3)]
    assert [fault for result in results for fault in result.faults] == []
    assert "unknown" not in [result.kind for result in results]


SEASONAL = SIS.replace("b*S*I", "b*max(1 - time/50, 0)*S*I")


def test_a_model_that_changes_with_time_speaks_of_its_horizon(ask):
    answer = ask("answer", SEASONAL, **{"time.start": "2000", "t_end": 60})
    level = ask("trajectory", SEASONAL, t_end=60)["series"]["I"][-1]
    assert (answer["kind"], answer["horizon"]) == ("unknown", {"time": 60, "level": level})
    assert "in January 2060" in answer["text"]
    assert "horizon, not a long run" in answer["text"]
    assert "changes with time" in ask("levers", SEASONAL, status=422)["error"]


def test_its_equilibria_are_those_of_a_frozen_moment(ask):
    numbers = [ask("equilibria", SEASONAL, **{"at.time": time})["R0"] for time in (0, 25, 70)]
    assert numbers == approx([3, 1.5, 0])
    assert "frozen at time 25" in ask("bifurcation", SEASONAL, **{"at.time": 25})["warnings"][0]


def test_without_an_r0_sensitivity_ranks_the_level_at_the_horizon(ask):
    answer = ask("sensitivity", UNPROMPTED, samples=60)
    assert answer["of"] == "end"
    assert answer["prcc"]["g"]["value"] < -0.9 < 0.9 < answer["prcc"]["a"]["value"]


def test_a_total_that_feeds_back_is_no_mere_tally(ask):
    """Among a billion people, exp(-C) is zero to a computer at any likely state."""
    text = "S -> I; 2*exp(-C/100)*S*I/1e9\nI -> S; I\n-> C; I\nS = 1e9; I = 1"
    answer = ask("answer", text, affected="I")
    assert (answer["kind"], answer["R0"]) == ("dies-out", approx(2))


TREATED = (
    "-> S; L\nS -> U; b*S*(U + 0.5*H)/N\nU -> H; p*U\nH -> U; q*H\nH -> T; g*H\n"
    f"T -> H; r*T*(U + H)/N\nT -> Q; z*T\nH -> ; d*H\n{deaths('S U H T Q')}N := S+U+H+T+Q\n"
    "S = 800; U = 50; H = 50; T = 50; Q = 50\n"
)
DEEP_WAVES = TREATED + (
    "g=0.2922; mu=5.806e-5; b=0.6231; p=0.4097; q=0.003207; r=0.3331; z=0.01378; d=0.0003712; "
    "L=0.03149"
)
IRREGULAR_WAVES = TREATED + (
    "g=0.003083; mu=1.292e-6; b=0.00176; p=0.00153; q=0.000296; r=0.06338; z=2.87e-5; "
    "d=0.0006016; L=0.0009863"
)


def test_a_first_trough_below_any_float_does_not_hide_the_cycle(ask):
    cycle = ask("answer", DEEP_WAVES)["cycle"]
    assert (cycle["low"], cycle["high"]) == approx((1.738e-106, 24.97), rel=2e-3, abs=0)  # SciPy


def test_waves_that_never_repeat_are_given_up_within_an_allowance(monkeypatch):
    allowance = Allowance(300_000)
    monkeypatch.setattr("models.analysis.outcome.allowance_for", lambda model: allowance)
    found = find_outcome(typed(IRREGULAR_WAVES))
    assert (found.kind, "keeps swinging" in found.doubt) == ("unknown", True)
    assert -10 < allowance.steps <= 0


def test_a_diagram_says_where_it_found_neither_rest_nor_a_cycle(ask, monkeypatch):
    monkeypatch.setattr("models.analysis.cycle_search._SHARE_OF_STEPS", 0.01)
    answer = ask("bifurcation", IRREGULAR_WAVES, **{"vary": "b", "from": 0.00175, "to": 0.001751})
    assert answer["cycles"] == []
    assert "no equilibrium is stable, and no range of waves is given" in answer["warnings"][0]


def test_two_stages_with_no_way_back_are_asked_about():
    stages = "-> L; 5\nL -> H; 0.05*L\nL -> ; 0.2*L\nH -> ; 0.06*H\nL = 10"
    assert "Which compartments" in infer_affected(typed(stages).model).question
    assert not infer_affected(typed("S -> I; 0.1*S\nI -> S; I\nS = 9").model).question
