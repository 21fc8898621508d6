import numpy as np
import pytest
from scipy import stats

from models.analysis.conditions import Conditions
from models.analysis.ensemble import EnsembleSettings, ensemble
from models.analysis.sensitivity import Sampling, band, draw, prcc, sensitivity
from models.catalogue import load_scenario
from models.errors import InputError, NotApplicableError
from models.solvers.poisson import PoissonRuns
from tests.support import DECAY, REFERENCE, SIR, typed


def test_samples_fill_each_stratum_once_within_the_bounds():
    sets = draw(Conditions.of(load_scenario("relapse", "nu=1")), Sampling(50, 0.2, 1))
    assert sorted(np.floor((sets[:, 1] / 0.009 - 0.8) / 0.4 * 50)) == list(range(50))
    assert 0.8 <= sets[:, 4].min() < sets[:, 4].max() <= 1


def test_prcc_is_the_correlation_of_rank_residuals():
    random = np.random.default_rng(6)
    inputs = random.random((60, 4))
    outputs = inputs[:, 0] ** 3 - 0.3 * inputs[:, 1] + 0.2 * random.random(60)
    ranks, target = stats.rankdata(inputs, axis=0), stats.rankdata(outputs)
    for column, result in enumerate(prcc(inputs, outputs)):
        others = np.column_stack([np.ones(60), np.delete(ranks, column, 1)])
        r = stats.pearsonr(
            *(y - others @ np.linalg.lstsq(others, y)[0] for y in (ranks[:, column], target))
        ).statistic
        assert result.value == pytest.approx(r)
        assert result.p == pytest.approx(2 * stats.t.sf(abs(r) * np.sqrt(55 / (1 - r * r)), 55))


def test_prcc_of_each_output():
    scenario, sampling = load_scenario("saturation", "init.A=1"), Sampling(80)
    assert abs(sensitivity(scenario, sampling).prcc["alpha"].value) < 0.35
    for output in ("peak", "long-run"):
        assert sensitivity(scenario, sampling, output).prcc["alpha"].value < -0.8


def test_a_constant_output_is_not_ranked():
    result = sensitivity(load_scenario("rehabilitation"), Sampling(30), "long-run")
    assert (result.prcc, "same value" in result.note) == ({}, True)


def test_the_band_holds_the_middle_of_the_samples():
    result = band(typed(DECAY, t_end=2), Sampling(400, 0.5))
    assert result.low[:, 0] == pytest.approx(np.exp(-1.45 * result.t), rel=0.01)
    assert result.high[:, 0] == pytest.approx(np.exp(-0.55 * result.t), rel=0.01)


@pytest.mark.parametrize("case", REFERENCE["relapse_exact_stochastic"]["cases"])
def test_the_default_step_agrees_with_exact_runs(case):
    scenario, runs = (
        load_scenario("relapse", f"kappa={case['kappa']}").starting_from({"A": case["A0"]}),
        4000,
    )
    result = ensemble(scenario, EnsembleSettings(10_000, runs, seed=1, per_living=True))
    error = np.hypot(case["standard_error"], result.ends.std() / np.sqrt(runs))
    assert abs(result.mean[-1, 1] - case["mean_A"]) < 3 * error
    share = case["extinct"]
    assert abs(result.extinct - share) < 3 * np.sqrt(share * (1 - share) * (1 / runs + 1 / 10_000))


def test_linear_birth_and_death_has_its_moments_and_extinction():
    birth, death, t, start = 1.0, 0.8, 5.0, 5
    result = ensemble(
        typed("-> X; b*X\nX -> ; d*X\nb = 1; d = 0.8; X = 5", "X", t_end=t),
        EnsembleSettings(start, 10_000),
    )
    growth = np.exp((birth - death) * t)
    assert result.ends.mean() == pytest.approx(start * growth, rel=0.035)
    assert result.ends.var() == pytest.approx(
        start * (birth + death) / (birth - death) * growth * (growth - 1), rel=0.08
    )
    assert result.extinct == pytest.approx(
        (death * (growth - 1) / (birth * growth - death)) ** start, abs=0.015
    )


def test_immigration_and_death_is_poisson_at_the_longest_default_step():
    result = ensemble(
        typed("-> X; 50\nX -> ; X\nX = 50", "X", t_end=40), EnsembleSettings(50, 10_000)
    )
    assert (result.ends.mean(), result.ends.var()) == (
        pytest.approx(50, abs=0.25),
        pytest.approx(50, rel=0.05),
    )


@pytest.mark.parametrize("people", [10, 1000])
def test_people_are_whole_and_nobody_is_created(people):
    scenario = typed(SIR + "\nI -> S; gamma*I", beta=3, t_end=270)
    runs = PoissonRuns(scenario, np.array([0.7, 0.3, 0]) * people, people / 1000, 500, 0)
    for time in np.arange(9.0, 271, 9):
        runs.advance(np.array([time]), 9.0, adapt=False)  # far too coarse, to force rationing
        assert (runs.people >= 0).all()
        assert (runs.people % 1 == 0).all()
        assert (runs.people.sum(axis=1) == people).all()


def test_one_first_case_dies_out_one_time_in_r0():
    text = "S -> I; b*S*I/N\nI -> S; g*I\nN := S + I\nb = 3; g = 1; S = 9999; I = 1"
    seeds = range(3)
    shares = [
        ensemble(typed(text, t_end=4), EnsembleSettings(10**4, 10**4, s)).extinct for s in seeds
    ]
    assert np.mean(shares) == pytest.approx(1 / 3, abs=3 * np.sqrt(2 / 9 / 3e4))


def test_a_small_outbreak_has_the_exact_distribution_of_its_size():
    """Of two at risk and one case, at R0 = 2: none is reached with chance 1/(1 + 2), and so on."""
    text = "S -> I; S*I\nI -> R; I\nS = 2; I = 1"
    scenario = typed(text, "I", t_end=40, **{"model.focus": "S"})
    ends = ensemble(scenario, EnsembleSettings(3, 10_000)).ends
    expected = np.array([1 / 2, 1 / 6, 1 / 3]) * len(ends)
    assert stats.chisquare(np.bincount(ends.round().astype(int)), expected).pvalue > 0.001


def test_runs_may_start_empty(api):
    answer = api(
        "custom/ensemble.json",
        model="-> X; a\nX -> ; m*X\na = 1; m = 0.1; X = 0",
        t_end=50,
        runs=4000,
    )
    assert answer["mean"]["X"][-1] == pytest.approx(9.9326, abs=3 * np.sqrt(9.9326 / 4000))
    assert np.var(answer["end_levels"]) == pytest.approx(9.9326, rel=0.08)


@pytest.mark.parametrize("mean", [0.3, 2.9, 3, 9.9, 10, 47.5, 1e4, 1e13])
def test_leaps_draw_from_the_poisson_distribution(mean):
    scenario = typed("-> X; a\na = 1; X = 100", "X", t_end=1000, a=mean / 500)
    runs = PoissonRuns(scenario, np.array([100.0]), 1.0, 100_000, 3)
    drawn = runs.advance(np.array([1000.0]), 1000.0, adapt=False).ravel() - 100
    # Each step is two draws, whose sum is a Poisson number too.
    law = stats.poisson(2 * mean) if mean < 1e9 else stats.norm(2 * mean, np.sqrt(2 * mean))
    edges = np.unique(law.ppf([0.001, 0.01, *np.linspace(0.1, 0.9, 9), 0.99, 0.999]))
    expected = np.diff([0, *law.cdf(edges), 1]) * len(drawn)
    assert stats.chisquare(np.bincount(np.searchsorted(edges, drawn)), expected).pvalue > 0.001


def test_a_negative_flow_is_no_count_of_events():
    with pytest.raises(NotApplicableError, match=r"X → Y \(X - Y\) became negative"):
        ensemble(typed("X -> Y; X - Y\nY -> ; 0.001*Y\nX = 30; Y = 40"), EnsembleSettings(70))


def test_steps_stop_at_an_intervention():
    result = ensemble(typed(DECAY, t_end=2, change="0.333:k:0"), EnsembleSettings(10**6, 20))
    after = result.mean[result.t >= 0.333, 0]
    assert np.ptp(after) == 0
    assert after[0] == pytest.approx(np.exp(-0.333), rel=1e-3)


def test_the_seed_decides_the_runs():
    first, again, other = (
        ensemble.__wrapped__(typed(SIR), EnsembleSettings(1000, 10, seed)).ends
        for seed in (1, 1, 2)
    )
    assert first.tolist() == again.tolist() != other.tolist()
    assert ensemble(typed(SIR), EnsembleSettings(1000, 30, 1)).ends[:10].tolist() == first.tolist()


def test_refusals():
    with pytest.raises(NotApplicableError, match="not offered below order 1"):
        ensemble(load_scenario("fractional"), EnsembleSettings(1000))
    with pytest.raises(InputError, match="too coarse"):
        ensemble(load_scenario("relapse"), EnsembleSettings(1000, dt=5000))
    with pytest.raises(InputError, match="limit is 400,000,000"):
        ensemble(load_scenario("relapse"), EnsembleSettings(1000, 10_000, dt=1))
