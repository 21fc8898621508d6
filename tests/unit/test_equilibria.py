from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from scipy.optimize import brentq

from models.analysis.conditions import Conditions
from models.analysis.drug_free import drug_free_states, shared_drug_free_state
from models.analysis.equilibria import equilibria, infeasible_equilibria
from models.analysis.formula import r0_formula
from models.analysis.outcome import outcome
from models.analysis.plane import find_plane, nullclines, portrait
from models.analysis.r0_indices import elasticities
from models.analysis.reproduction import threshold
from models.analysis.trajectory import trajectory
from models.catalogue import load_scenario
from models.language.expression import constant
from models.papers.relapse.thresholds import fold_numbers
from tests.support import PREDATION, READINGS, REFERENCE, SIR, typed

CLOSED_FORMS = {
    ("saturation", ""): lambda p: (
        p["beta"]
        * p["Lambda"]
        * p["gamma"]
        / (p["mu"] * (p["gamma"] + p["mu"]) * (p["mu"] + p["theta1"] + p["pi"]))
    ),
    ("education", ""): lambda p: (
        p["alpha"] * p["B"] / (p["N"] * p["mu"] * (p["beta"] + p["pi"] + p["mu"]))
    ),
    ("education", "variant=live-n"): lambda p: p["alpha"] / (p["beta"] + p["pi"] + p["mu"]),
    ("fractional", ""): lambda p: (
        p["beta"]
        * p["Pi"]
        / p["mu"]
        / (
            p["gamma"]
            + p["mu"]
            + p["delta"]
            - p["alpha_r"]
            * p["rho"]
            * p["gamma"]
            / ((p["rho"] + p["mu"]) * (p["alpha_r"] + p["mu"]))
        )
    ),
    ("rehabilitation", ""): lambda p: p["rho"] / (p["mu"] + p["gamma"] + p["epsilon"]),
    ("relapse", ""): lambda p: p["beta"] * p["kappa"] / (p["mu"] + p["gamma"]),
}


def found(scenario):
    return equilibria(Conditions.of(scenario))


def levels(scenario):
    return [point.state @ scenario.model.focus_weights for point in found(scenario).endemic]


def cubic_roots(scenario):
    """Equation (6) of the relapse paper, in exact arithmetic: roots beside a fold need it."""
    mu, beta, gamma, kappa, nu, phi = map(Fraction, scenario.values)
    r0, rp, rm = (rate / (mu + gamma) for rate in (beta * kappa, phi, mu))
    a = rp**2 * r0
    b = rp * (r0 * (1 - rp) + rm * (r0 + rp) + nu * rm * (1 - rm))
    c = rm * (nu * (1 - rm) + r0 * (1 - rp) + rp * (1 - r0) + rm * rp)
    d = rm**2 * (1 - r0)

    def cubic(level):
        x = Fraction(level)
        return float(((a * x + b) * x + c) * x + d)

    turns = [x.real for x in np.roots([float(3 * a), float(2 * b), float(c)]) if x.imag == 0]
    edges = sorted([0.0, 1.0, *(x for x in turns if 0 < x < 1)])
    brackets = [pair for pair in pairwise(edges) if cubic(pair[0]) * cubic(pair[1]) < 0]
    return [brentq(cubic, *pair, xtol=1e-14) for pair in brackets]


@pytest.mark.parametrize(("name", "reading"), READINGS)
def test_r0_its_formula_and_its_indices_match_the_closed_form(name, reading):
    base, closed_form = load_scenario(name, reading), CLOSED_FORMS[name, reading]
    formula, random = r0_formula(Conditions.of(base)).expression, np.random.default_rng(3)
    for _ in range(10):
        values = {
            key: base.get(key) * random.uniform(0.3, 1.2) for key in base.model.parameter_names
        }
        conditions = Conditions.of(base.set(values))
        assert threshold(conditions).r0 == pytest.approx(closed_form(values), rel=1e-12)
        assert constant(formula, values) == pytest.approx(closed_form(values), rel=1e-12)
        for key, index in elasticities(conditions).items():
            nudged = closed_form(values | {key: values[key] * (1 + 1e-30j)})
            assert index == pytest.approx(nudged.imag * 1e30 / nudged.real, abs=1e-11)


def test_saturation_has_its_closed_form_level_right_up_to_the_threshold():
    for excess in (20, 1, 1e-4, 1e-9):
        beta = 0.031 * 0.055 * 0.085 / (30 * 0.024) * (1 + excess)
        scenario = load_scenario("saturation").set({"beta": beta})
        assert levels(scenario) == pytest.approx([0.031 * excess / (0.5 * 0.031 + beta)], rel=1e-5)
        assert [point.stable for point in found(scenario).feasible] == [False, True]


@pytest.mark.parametrize("case", REFERENCE["relapse_endemic_levels"]["cases"])
def test_relapse_levels_match_the_reference(case):
    scenario = load_scenario("relapse", f"kappa={case['kappa']}&phi={case['phi']}")
    assert levels(scenario) == pytest.approx(case["A"], rel=1e-8)


def test_relapse_levels_are_the_roots_of_its_cubic():
    random = np.random.default_rng(4)
    for _ in range(300):
        values = {
            "kappa": random.uniform(0.15, 0.4),
            "nu": random.uniform(0, 1),
            "phi": random.uniform(0.003, 0.006),
        }
        scenario = load_scenario("relapse").set(values)
        assert levels(scenario) == pytest.approx(cubic_roots(scenario), rel=1e-7)


@pytest.mark.parametrize("query", ["", "nu=1&phi=0.004", "nu=1&phi=0.00398"])
@pytest.mark.parametrize("distance", [1e-4, 1e-7, 1e-11])
def test_both_equilibria_are_found_right_beside_a_fold(query, distance):
    base = load_scenario("relapse", query)
    for fold, inward in zip(fold_numbers(base), (1, -1), strict=True):
        inside, outside = (
            base.set({"kappa": fold * (1 + side * distance) * 0.00285 / 0.009})
            for side in (inward, -inward)
        )
        assert levels(inside) == pytest.approx(cubic_roots(inside), rel=1e-6)
        assert len(levels(inside)) == len(levels(outside)) + 2
        assert sum(not point.stable for point in found(inside).endemic) == 1


def test_r0_of_exactly_one_is_marginal():
    scenario = load_scenario("rehabilitation", "rho=0.585")
    (point,) = found(scenario).feasible
    assert (point.marginal, point.stable, outcome(scenario).kind) == (True, False, "dies-out")


def test_the_infeasible_state_of_rehabilitation_is_kept_apart():
    scenario = load_scenario("rehabilitation")
    (negative,) = infeasible_equilibria(Conditions.of(scenario))
    assert negative.state == pytest.approx(
        [650, -554.7008, -29.48016, -24.93037, -39.88860], rel=1e-6
    )
    assert not found(scenario).endemic


def test_memory_can_stabilise_an_unstable_focus():
    (focus,) = found(typed(PREDATION, "I", K=3.5)).endemic
    critical = 2 / np.pi * abs(np.angle(focus.eigenvalues[0]))
    verdicts = [
        found(typed(PREDATION, "I", K=3.5, order=critical + shift)).endemic[0].stable
        for shift in (-0.005, 0.005)
    ]
    assert (focus.stable, verdicts) == (False, [True, False])
    assert outcome(typed(PREDATION, "I", K=3.5)).kind == "cycles"


def test_closed_populations_are_taken_at_their_starting_total():
    mass_action = SIR.replace("/N", "/1000")
    assert found(typed(mass_action, "I", **{"init.R": 1000})).r0 == pytest.approx(6)
    (rest,) = found(typed(SIR, "I")).feasible
    assert rest.state.tolist() == [1000, 0, 0]
    assert outcome(typed(SIR, "I")).kind == "dies-out"
    (sis,) = found(typed("S -> I; 0.3*S*I/(S + I)\nI -> S; 0.1*I\nS = 590; I = 10", "I")).endemic
    assert (sis.state, sis.stable) == (pytest.approx([200, 400]), True)


def test_rival_substances_each_have_their_equilibrium():
    text = (
        "-> S; 1\nS -> ; S\nS -> A; a*S*A\nS -> B; b*S*B\nA -> ; A\nB -> ; B\na = 2; b = 4\nS = "
        "1; A = 0.1; B = 0.1"
    )
    result = found(typed(text, "A,B"))
    assert result.r0 == pytest.approx(4)
    assert np.allclose(
        [p.state for p in result.feasible], [[1, 0, 0], [0.5, 0.5, 0], [0.25, 0, 0.75]]
    )
    assert [p.stable for p in result.feasible] == [False, False, True]


@pytest.mark.parametrize(
    ("scenario", "cause"),
    [
        (load_scenario("saturation", "mu=0"), "no drug-free steady state"),
        (load_scenario("relapse", "mu=0&gamma=0"), "nobody ever leaves"),
        (typed("-> I; 1\nI -> ; I\nI = 0", "I"), "no drug-free steady state"),
        (typed("I -> R; I\nI = 1", "I"), "no flow leads into"),
    ],
)
def test_an_undefined_r0_says_why(scenario, cause):
    assert found(scenario).r0 is None
    assert cause in found(scenario).threshold.reason


def test_r0_is_finite_when_those_who_stay_recruit_nobody():
    assert found(load_scenario("education", "gamma=0&delta=0")).r0 == pytest.approx(1.58184474)


@pytest.mark.parametrize(("start", "level"), [(0.0836, 0.20059174), (0.0834, 0), (0, 0)])
def test_the_start_decides_the_outcome_of_relapse(start, level):
    assert outcome(load_scenario("relapse").starting_from({"A": start})).level == pytest.approx(
        level
    )


def test_the_separatrix_parts_the_basins():
    scenario = load_scenario("relapse")
    plane = find_plane(Conditions.of(scenario), ("A", "R"), trajectory(scenario).states)
    drawn = portrait(plane)
    (curve,) = drawn.separatrices
    assert min(curve[[0, -1]].tolist(), key=lambda end: end[1]) == pytest.approx(
        [0.0835, 0], abs=1e-4
    )
    for a, r in curve[curve[:, 1] < 0.7][::25]:
        kinds = [
            outcome(scenario.starting_from({"A": a * f, "R": max(r, 0)})).kind for f in (0.99, 1.01)
        ]
        assert kinds == ["dies-out", "persists"]
    x_and_y = [basin.outline.T for basin in drawn.basins]
    areas = [abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2 for x, y in x_and_y]
    assert (len(areas), sum(areas)) == (2, pytest.approx(0.5))
    for a, r in nullclines(plane, 1)[0]:
        assert r == pytest.approx(0.0027 * a / (0.0044 * a + 0.00015), abs=2e-3)


def test_only_planar_systems_get_a_plane():
    scenario = load_scenario("fractional")
    assert find_plane(Conditions.of(scenario), ("S", "I"), trajectory(scenario).states) is None


def test_r0_of_a_growing_population_is_its_limit():
    text = "-> S; 20\nS -> I; beta*S*I/(S + I)\nI -> ; mu*I\n"
    text += "beta = 0.3; mu = 0.02; S = 990; I = 10"
    scenario = typed(text, "I")
    assert found(scenario).r0 == pytest.approx(15)
    assert elasticities(Conditions.of(scenario)) == pytest.approx({"beta": 1, "mu": -1})
    assert outcome(scenario).level == pytest.approx(1000)
    assert found(typed(text.replace("/(S + I)", ""), "I")).r0 is None


@pytest.mark.parametrize(
    ("births", "incidence"),
    [
        ("a", "b*S*I/c"),
        ("a*exp(-c*I)", "b*S*I/(S + I)"),
        ("a", "b*S*I^c"),
        ("a*(1 + c*I)", "S*(b*I + c - 1)"),
        ("a*S*(1 - S/(100*c))", "b*S*I"),
        ("a*(S + I)", "b*S*I/(c + I)"),
        ("a/(1 + c*time)", "b*S*I*min(1, c)"),
    ],
)
def test_a_drug_free_state_is_shared_only_where_it_is_the_same(births, incidence):
    flows = f"-> S; {births}\nS -> I; {incidence}\nS -> ; m*S\nI -> ; (m + g)*I\n"
    scenario = typed(f"{flows}a = 1; b = 0.1; c = 1; m = 0.5; g = 1; S = 9; I = 1", "I")
    random = np.random.default_rng(8)
    for _ in range(60):
        moved = random.choice(list("abcmg"), 2)
        values = dict(zip(moved, random.choice([0, 0.5, 1, 2.5], 2), strict=True))
        conditions = Conditions.of(scenario.set(values), 3.0)
        alone = drug_free_states(conditions, np.array([conditions.values]))[0]
        np.testing.assert_array_equal(shared_drug_free_state(conditions), alone, str(values))


def test_only_the_rates_that_are_felt_without_cases_count_for_the_drug_free_state():
    model = load_scenario("relapse").model
    read = model.system.rhs().parameters_read([model.index("A")])
    assert [model.parameter_names[index] for index in read] == ["mu"]
