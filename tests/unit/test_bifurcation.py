import numpy as np
import pytest

from models.analysis.bifurcation import bifurcation
from models.analysis.conditions import Conditions
from models.analysis.continuation import Span
from models.analysis.equilibria import equilibria
from models.analysis.ramp import STEPS, ramp
from models.analysis.regimes import Axis, regime_map, regime_of
from models.catalogue import load_scenario
from models.papers.relapse.thresholds import fold_numbers, remarks
from tests.support import PREDATION, READINGS, REFERENCE, typed


def diagram(scenario, name, low, high):
    return bifurcation(Conditions.of(scenario), name, Span(low, high))


@pytest.mark.parametrize("span", [(0, 1), (0.1, 0.45), (1e-4, 1)])
@pytest.mark.parametrize("case", REFERENCE["relapse_folds"]["cases"])
def test_folds_match_the_reference_and_the_cubic(case, span):
    scenario = load_scenario("relapse", f"nu={case['nu']}&phi={case['phi']}")
    points = diagram(scenario, "kappa", *span).points
    folds = [point.r0 for point in points if point.kind == "fold"]
    assert folds == pytest.approx(case["R0"], abs=6e-7)
    assert folds == pytest.approx([r0 for r0 in fold_numbers(scenario) if r0], rel=1e-9)
    assert [p.value for p in points if p.kind == "transcritical"] == pytest.approx(
        [0.00285 / 0.009], rel=1e-12
    )


def test_folds_are_found_up_to_the_cusp():
    for phi in np.linspace(0.00396, 0.004, 21):
        scenario = load_scenario("relapse", f"nu=1&phi={phi}")
        folds = [
            point.r0 for point in diagram(scenario, "kappa", 0, 1).points if point.kind == "fold"
        ]
        assert folds == pytest.approx([r0 for r0 in fold_numbers(scenario) if r0], rel=1e-8)


def test_a_fold_in_a_parameter_that_leaves_r0_alone():
    (fold,) = diagram(load_scenario("relapse"), "phi", 0, 0.008).points
    assert fold.kind == "fold"
    assert fold_numbers(load_scenario("relapse").set({"phi": fold.value}))[0] == pytest.approx(
        fold.r0, rel=1e-9
    )


def test_a_hopf_point_has_its_closed_form():
    result = diagram(typed(PREDATION, "I"), "K", 0.5, 5)
    assert [(p.kind, p.value) for p in result.points] == [
        ("transcritical", pytest.approx(1)),
        ("hopf", pytest.approx(3, abs=1e-8)),
    ]
    (stable,) = [branch for branch in result.branches if branch.endemic and branch.stable]
    assert (stable.values.min(), stable.values.max()) == pytest.approx((1, 3))


def test_memory_moves_the_hopf_point():
    hopf = diagram(typed(PREDATION, "I", order=0.9), "K", 0.5, 20).points[-1]
    (focus,) = equilibria(Conditions.of(typed(PREDATION, "I", K=hopf.value))).endemic
    assert abs(np.angle(focus.eigenvalues[0])) == pytest.approx(0.9 * np.pi / 2, abs=1e-7)


@pytest.mark.parametrize(("name", "reading"), READINGS)
def test_branches_in_every_parameter_agree_with_the_equilibria(name, reading):
    scenario, random = load_scenario(name, reading), np.random.default_rng(5)
    for index, parameter in enumerate(scenario.model.parameters):
        result = diagram(scenario, parameter.name, *parameter.slider)
        assert not result.warnings
        for value in result.span.values(random.random(3)):
            crossed = [
                (b.endemic, b.stable)
                for b in result.branches
                if b.values.min() < value < b.values.max()
            ]
            there = equilibria(Conditions.of(scenario).with_value(index, value)).feasible
            assert sorted(crossed) == sorted((point.endemic, point.stable) for point in there)


def test_a_branch_that_spans_decades_is_followed_to_its_threshold():
    result = diagram(load_scenario("fractional"), "beta", 0, 0.01)
    (branch,) = [branch for branch in result.branches if branch.endemic]
    assert (branch.r0.min(), result.warnings) == (pytest.approx(1), ())


def test_the_diagram_is_reused_while_only_its_parameter_or_the_start_moves():
    first = diagram(load_scenario("relapse"), "kappa", 0.1, 0.45)
    assert (
        diagram(load_scenario("relapse", "kappa=0.2&init.A=0.3&t_end=9"), "kappa", 0.1, 0.45)
        is first
    )
    assert diagram(load_scenario("relapse", "nu=0.7"), "kappa", 0.1, 0.45) is not first


@pytest.mark.parametrize("up", [Axis("phi", Span(0.003, 0.006)), Axis("nu", Span(0, 1))])
def test_the_regime_map_of_relapse_has_four_regions_bounded_by_its_folds(up):
    base = load_scenario("relapse")
    result = regime_map(Conditions.of(base), Axis("kappa", Span(0.1, 0.45)), up)
    assert {regime for regime, _ in result.regions} == {
        "drug-free",
        "either",
        "two-levels",
        "endemic",
    }
    for kind, line in result.curves:
        for kappa, y in line:
            scenario = base.set({"kappa": kappa, up.parameter: y})
            thresholds = [1] if kind == "R0=1" else list(filter(None, fold_numbers(scenario)))
            assert min(abs(0.009 * kappa / 0.00285 - r0) for r0 in thresholds) < 1e-6
    for row in result.rows[::4]:
        for regime, kappa in zip(
            row.regimes, np.convolve(row.edges, [0.5, 0.5], "valid"), strict=True
        ):
            assert regime == regime_of(
                equilibria(Conditions.of(base.set({"kappa": kappa, up.parameter: row.y})))
            )


@pytest.mark.parametrize(
    ("query", "region"),
    [
        ("kappa=0.2", "1"),
        ("", "2"),
        ("kappa=0.3243&phi=0.0042", "3"),
        ("kappa=0.3333", "4"),
        ("kappa=0.32&phi=0.004", "none (one low level)"),
    ],
)
def test_the_page_names_the_papers_region(query, region):
    assert dict(remarks(load_scenario("relapse", query)).figures)["Region"] == region


def test_the_ramp_jumps_at_the_folds():
    loop = ramp(Conditions.of(load_scenario("relapse")), "kappa", Span(0.1, 0.45))
    high = loop.states[:, 1] > 0.1
    assert loop.values[:STEPS][high[:STEPS]][0] == pytest.approx(0.32485, abs=0.006)
    assert loop.values[STEPS:][high[STEPS:]][-1] == pytest.approx(0.28544, abs=0.006)
