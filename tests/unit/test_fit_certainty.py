"""Counts, the posterior, held-back data, and a fit's life as the baseline."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from models.analysis import posterior
from models.analysis.likelihood import Counts
from models.analysis.observations import predict
from models.analysis.sensitivity import band, sampled_scenarios
from models.base import budget
from models.base.query import Query
from models.catalogue import load_scenario, scenario_file
from models.errors import InputError
from models.requests.adopted import fit_warnings, read_adopted
from models.requests.base import Inputs
from models.requests.compare import read_comparison
from models.requests.data import read_series
from models.requests.fit import FitRequest
from models.requests.observe import read_observations, saved_observations
from models.requests.uncertainty import range_origin, read_uncertainty
from tests.support import DECAY, ROOT, SIR, typed
from tests.unit.test_fit import fitted, table

# The 1978 boarding-school outbreak, as in Grinsztajn and others, "Bayesian workflow for disease
# transmission modeling in Stan".
SCHOOL = "S -> I; beta*S*I/763\nI -> R; gamma*I\nbeta = 1; gamma = 0.3\nS = 762; I = 1; R = 0"
IN_BED = table(day=range(1, 15), y=[3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4])
ARRIVALS = "-> X; a\nX -> ; 0*X\na = 20\nX = 5"


def answer(scenario, data, fields):
    return FitRequest.read(Inputs(scenario, Query(fields), data=data)).answer().json


def opened(link, model="custom"):
    return Inputs(load_scenario(model, Query(link)), Query(link))


def observed(scenario, data, fields):
    return read_observations(read_series(data, Query(fields)), scenario, Query(fields))


@pytest.fixture(scope="module")
def school():
    fields = "observe=y:I&free=beta,gamma&fit.errors=counts&fit.sample=on&fit.starts=3"
    return answer(typed(SCHOOL, t_end=20), IN_BED, fields + "&fit.source=Sick bay")


def test_the_published_outbreak(school):
    beta, gamma = school["estimates"].values()
    peak = [beta["value"], gamma["value"], school["dispersion"]["y"]]
    assert peak == pytest.approx([1.72664, 0.54104, 11.974], rel=5e-4)
    assert [beta["low"], beta["high"]] == pytest.approx([1.64, 1.85], abs=0.03)
    assert [gamma["low"], gamma["high"]] == pytest.approx([0.45, 0.64], abs=0.02)
    assert [school["R0"]["low"], school["R0"]["high"]] == pytest.approx([2.74, 3.83], abs=0.15)
    assert school["sampler"]["converged"]


def test_the_likelihood_is_scipys():
    data = observed(typed(SCHOOL), IN_BED, "observe=y:I")
    mean = np.linspace(2, 300, 14)
    for k in (0.05, 12, 1e6):
        expected = stats.nbinom.logpmf(data.values, k, k / (k + mean)).sum()
        assert Counts(data).log_likelihood(mean, np.log([k])) == pytest.approx(expected, rel=1e-8)


def test_the_posterior_of_a_mean_is_students_t():
    values = np.random.default_rng(1).normal(20, 3, 8).round(2)
    fields = "observe=y:->X&free=a&fit.bound=a:0:100&fit.sample=on&seed=4"
    result = fitted(typed(ARRIVALS), table(t=range(8), y=values), fields, starts=1)
    exact = stats.t.interval(0.95, 7, values.mean(), stats.sem(values))
    estimate = result.estimates["a"]
    assert [estimate.low, estimate.high] == pytest.approx(exact, abs=0.06 * np.ptp(exact))


def normal(points):
    return -(points**2).sum(axis=1) / 2


def near(count):
    return np.random.default_rng(0).normal(size=(count, 2))


def test_the_sampler_is_seeded_reports_progress_and_can_be_stopped():
    first, again, other = (posterior.sample_posterior(normal, near, seed) for seed in (1, 1, 2))
    assert (first.points == again.points).all()
    assert first.points[-1, 0] != other.points[-1, 0]

    def stop(done):
        raise KeyboardInterrupt(done)

    with pytest.raises(KeyboardInterrupt, match="0"), budget.limited(60, stop):
        posterior.sample_posterior(normal, near, 1)


def test_a_sampler_that_has_not_settled_says_so(monkeypatch):
    monkeypatch.setattr(posterior, "_MOST_SECONDS", 0)
    result = fitted(typed(SCHOOL), IN_BED, "observe=y:I&free=beta,gamma&fit.sample=on", starts=1)
    assert any("did not settle on a range for beta, gamma" in text for text in result.warnings)


def test_held_back_data_do_not_move_the_fit():
    data = table(t=range(7), y=[20, 22, 18, 20, 30, 40, 50])
    result = fitted(typed(ARRIVALS), data, "observe=y:->X&free=a&fit.until=3", starts=1)
    assert result.estimates["a"].value == pytest.approx(20)
    assert result.holdouts[0].sentence == (
        "On 3 later values of “y” held back from the fit, the model did about as well as carrying "
        "the last value forward: it missed by 20 (50%) on average, against 20 (50%)."
    )
    falling = table(t=range(6), y=np.exp(-0.5 * np.arange(6)))
    test = fitted(typed(DECAY), falling, "observe=y:X&free=k&fit.until=3", starts=1).holdouts[0]
    assert test.model_error < 1e-5 and "better than" in test.sentence
    assert test.carried_error == pytest.approx(np.exp(-1.5) - (np.exp(-2) + np.exp(-2.5)) / 2)
    with pytest.raises(InputError, match=r"nothing to test.*from 0 to 6"):
        fitted(typed(ARRIVALS), data, "observe=y:->X&free=a&fit.until=2019")


def test_a_rolling_total_counts_its_window():
    months = [f"{2019 + m // 12}-{m % 12 + 1:02}" for m in range(14)]
    data = table(date=months, Period=["12 month-ending"] * 14, y=[360] * 14)
    fields = "observe=y:->X&free=a&data.unit=months"
    assert fitted(typed(ARRIVALS), data, fields, 1).estimates["a"].value == pytest.approx(30)
    lined_up = observed(typed(ARRIVALS), data, fields)
    assert str(lined_up.clock.start) == "2018-02-01"
    assert (lined_up.series[0].begins[1], lined_up.series[0].ends[1]) == (1, 13)


def test_a_fit_sets_the_calendar_and_later_data_line_up_with_it():
    months = table(Year=[2019] * 4, Month=range(7, 11), y=[30] * 4)
    result = answer(typed(ARRIVALS), months, "observe=y:->X&free=a&fit.starts=1")
    assert result["estimates"]["a"]["value"] == pytest.approx(360)
    inputs = opened(result["query"])
    assert inputs.scenario.clock.words(1.5) == "January 2021"
    assert read_adopted(inputs.scenario, inputs.query).covers == "y, July 2019 to October 2019"
    years = observed(inputs.scenario, table(year=[2019, 2020, 2021], y=[1] * 3), "observe=y:->X")
    assert years.series[0].t.tolist() == [0.5, 1.5]
    assert "Left out 1 value of “y” from before the scenario's start, July 2019." in years.warnings


def test_rolling_totals_are_no_surer_than_the_months_in_them():
    random, covered = np.random.default_rng(2), []
    for _ in range(60):
        totals = np.convolve(random.poisson(30, 72), np.ones(12), "valid")
        data, fields = table(t=range(11, 72), y=totals), "observe=y:->X&free=a&data.window=12"
        estimate = fitted(typed(ARRIVALS), data, fields, starts=1).estimates["a"]
        covered.append(estimate.low < 30 < estimate.high)
    assert np.mean(covered) > 0.88


def test_yearly_totals_among_quarters_are_pointed_out():
    data = table(year=2000 + np.arange(9) / 4, y=[80, "", "", "", 80, "", "", "", 80])
    assert "only every 4 periods" in observed(typed(ARRIVALS), data, "observe=y:->X").warnings[0]


def test_everyone_who_was_ever_in_a_compartment():
    chain = typed("A -> B; 0.5*A\nB -> C; B\nA = 100; B = 10; C = 0")
    data, t = table(t=[0, 1, 2], y=[50, 50, 50]), np.arange(3)
    entering = 100 * np.exp(-0.5 * t) * (1 - np.exp(-0.5))
    level = 100 * np.exp(-0.5 * t) - 90 * np.exp(-t)
    assert predict(chain, observed(chain, data, "observe=y:ever.B"))[0] == pytest.approx(
        level + entering, rel=1e-5
    )
    both = predict(chain, observed(chain, data, "observe=y:ever.A+B"))[0]
    assert both == pytest.approx(level + 100 * np.exp(-0.5 * t), rel=1e-5)


@pytest.mark.parametrize(
    ("text", "column", "fields", "expected"),
    [
        ("X -> Y; 0*X\nX = 0.02; Y = 0.98", "n", "", [20, 30, 40]),
        ("X -> Y; 0*X\nX = 0.02; Y = 0.98", "n", "show.people=500", [10] * 3),
        ("X -> Y; 0*X\nX = 0.02; Y = 0.98", "Crude Rate", "", [2000] * 3),
        ("X -> Y; 0*X\nX = 30; Y = 570", "Crude Rate", "", [3000, 2000, 1500]),
        ("X -> Y; 0*X\nX = 30; Y = 570", "n", "data.per=n:1000&show.people=3000", [10] * 3),
        ("X -> Y; 0*X\nX = 30; Y = 570", "Crude Rate", "data.per=crude rate:0", [30] * 3),
    ],
)
def test_rates_and_populations(text, column, fields, expected):
    columns = {"year": [2018, 2019, 2020], "n": [21] * 3, "Crude Rate": [21] * 3}
    data = table(**columns, Population=[1000, "Not Applicable", 2000])
    lined_up = observed(typed(text), data, f"observe={column}:X&{fields}")
    assert predict(typed(text), lined_up)[0] == pytest.approx(expected)


def test_a_model_that_has_a_population_needs_none_from_the_table():
    scenario = load_scenario("opioids")
    lined_up = observed(scenario, table(year=[2013, 2014], y=[500, 600]), "observe=y:H")
    assert predict(scenario, lined_up)[0][0] == scenario.get("init.H") * scenario.model.people


def test_rates_are_not_fitted_as_counts():
    data = table(**{"t": [0, 1, 2], "Deaths per 100k": [5, 4, 3]})
    with pytest.raises(InputError, match="not counts"):
        fitted(typed(SIR), data, "observe=Deaths per 100k:I&free=beta&fit.errors=counts")


def test_a_fit_travels_in_its_link(school):
    inputs = opened(school["query"])
    adopted = read_adopted(inputs.scenario, inputs.query)
    assert adopted.baseline == inputs.scenario
    assert (adopted.source, adopted.covers, adopted.sampled) == (
        "Sick bay",
        "y, times 1 to 14",
        True,
    )
    ends = np.percentile(adopted.draws.rows, (2.5, 97.5), axis=0).T
    for estimate, drawn in zip(school["estimates"].values(), ends, strict=True):
        assert drawn == pytest.approx([estimate["low"], estimate["high"]], abs=0.04)
    sampling = read_uncertainty(inputs)
    assert range_origin(inputs, sampling).startswith(
        "The range holds 95% of 200 runs, drawn from the fit's posterior."
    )
    beta, gamma = np.transpose(adopted.draws.rows)
    turning = 763 * gamma / beta
    peaks = 763 - turning + turning * np.log(turning / 762)
    assert band(inputs.scenario, sampling).peaks == pytest.approx(peaks, rel=1e-4)


def test_scenarios_are_compared_with_the_fit_draw_by_draw(school):
    inputs = opened(school["query"])
    halved = inputs.scenario.set({"beta": inputs.scenario.get("beta") / 2})
    baseline, current = read_comparison(halved, inputs.query)
    assert (baseline.name, baseline.scenario) == ("Fitted baseline", inputs.scenario)
    sampling = read_uncertainty(replace(inputs, scenario=halved))
    before, after = (
        np.array([each.values for each in sampled_scenarios(entry.scenario, sampling)])
        for entry in (baseline, current)
    )
    assert after == pytest.approx(before * [0.5, 1])


def test_warnings_travel_and_an_edited_model_loses_its_fit():
    link = answer(typed(SCHOOL), IN_BED, "observe=y:R&free=beta&fit.starts=1")["query"]
    inputs = opened(link)
    assert (
        "From the fit: The model fits “y” poorly" in fit_warnings(inputs.scenario, inputs.query)[0]
    )
    edited = opened(link.replace("763", "700"))
    assert read_adopted(edited.scenario, edited.query) is None
    assert "no longer applies" in fit_warnings(edited.scenario, edited.query)[0]
    with pytest.raises(InputError, match="draws are damaged"):
        read_adopted(inputs.scenario, inputs.query.updated(Query("fit.draws=normal.AAAA")))


def test_a_stored_fit_opens_with_its_years_draws_and_data():
    model, query = scenario_file.load((ROOT / "tests/stored/fitted-custom.json").read_bytes())
    scenario = load_scenario(model, query)
    adopted, data = read_adopted(scenario, query), saved_observations(scenario, query)
    assert (scenario.clock.words(0), adopted.source) == ("February 2014", "Made-up counts")
    drawn = np.percentile(adopted.draws.rows, (2.5, 97.5), axis=0)[:, 0]
    assert drawn == pytest.approx([0.1616, 0.2320], abs=0.006)
    assert predict(adopted.baseline, data)[0] == pytest.approx(data.values, abs=1)
    assert [entry.name for entry in read_comparison(scenario, query)] == [
        "Fitted baseline",
        "With intervention",
    ]


def test_each_parameter_can_have_its_own_range():
    link = typed(SIR).link() + "&spread.range=beta:0.25:0.6&spread=0.01&samples=200"
    inputs = opened(link)
    sampling = read_uncertainty(inputs)
    values = np.array([each.values for each in sampled_scenarios(inputs.scenario, sampling)])
    assert values.min(axis=0) == pytest.approx([0.25, 0.099], rel=0.01)
    assert values.max(axis=0) == pytest.approx([0.6, 0.101], rel=0.01)
    assert "0.25 to 0.6), and each other parameter within ±1%" in range_origin(inputs, sampling)
    with pytest.raises(InputError, match="must hold its value"):
        read_uncertainty(opened(link + "&beta=0.7"))
