import datetime
import io

import numpy as np
import pytest

from models.analysis.observations import predict
from models.analysis.trajectory import simulate
from models.base.query import Query
from models.catalogue import load_scenario
from models.errors import InputError
from models.requests.base import Inputs
from models.requests.data import read_series
from models.requests.fit import FitRequest
from models.requests.observe import read_observations
from tests.support import DECAY, SIR, typed


def table(**columns):
    rows = (",".join(map(str, row)) for row in zip(*columns.values(), strict=True))
    return "\n".join([",".join(columns), *rows]).encode()


def fitted(scenario, data, fields, starts=8):
    return FitRequest.read(
        Inputs(scenario, Query(f"{fields}&fit.starts={starts}"), data=data)
    ).run()


def noisy(scenario, column, noise=0.03, seed=0, count=30):
    t = np.linspace(0, scenario.t_end, count)
    values = simulate(scenario, t).states[:, scenario.model.index(column)]
    return table(t=t, y=values * (1 + noise * np.random.default_rng(seed).standard_normal(count)))


def test_rates_and_a_start_are_recovered_from_far_away():
    truth = {"beta": 0.9, "gamma": 0.25, "init.I": 2}
    result = fitted(
        typed(SIR),
        noisy(typed(SIR, t_end=30, **truth), "I", 0.01),
        "observe=y:I&free=beta,gamma,init.I",
    )
    assert {name: e.value for name, e in result.estimates.items()} == pytest.approx(truth, rel=0.15)
    assert all(e.low < truth[name] < e.high for name, e in result.estimates.items())
    assert not result.warnings


def test_the_order_is_recovered():
    data = noisy(load_scenario("fractional", "order=0.65&gamma=0.08"), "I", 0.01)
    result = fitted(load_scenario("fractional"), data, "observe=y:I&free=order,gamma", starts=3)
    assert [e.value for e in result.estimates.values()] == pytest.approx([0.65, 0.08], rel=0.05)


@pytest.mark.parametrize("proportional", [True, False])
def test_intervals_cover_the_truth_about_95_times_in_100(proportional):
    t, random, covered = np.linspace(0, 60, 25), np.random.default_rng(8), []
    level = simulate(typed(SIR), t).states[:, 1]
    for _ in range(80):
        values = level + (0.05 * level if proportional else 3) * random.standard_normal(len(t))
        result = fitted(
            typed(SIR), table(t=t, y=values.clip(0)), "observe=y:I&free=beta,gamma", starts=1
        )
        covered += [
            e.low < truth < e.high
            for e, truth in zip(result.estimates.values(), (0.3, 0.1), strict=True)
        ]
    assert 0.9 <= np.mean(covered) < 1


@pytest.mark.parametrize("noise", [0, 0.02])
def test_parameters_that_only_act_together_are_flagged(noise):
    scenario = load_scenario("relapse")
    result = fitted(scenario, noisy(scenario, "A", noise), "observe=y:A&free=beta,kappa", starts=2)
    assert any("cannot tell beta and kappa apart" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("fields", "warning"),
    [
        ("free=omega,beta", "cannot determine omega"),
        ("free=pi&fit.bound=pi:0.05:0.1", "pi sits on a bound"),
        ("free=pi&observe=y:S", "poorly"),
    ],
)
def test_other_warnings(fields, warning):
    scenario = load_scenario("saturation")
    result = fitted(scenario, noisy(scenario, "A"), f"observe=y:A&{fields}", starts=2)
    assert any(warning in text for text in result.warnings)


@pytest.mark.parametrize(
    ("times", "unit", "expected"),
    [
        ([2001, 2002, 2004], "years", [0, 1, 3]),
        ([2001, 2002, 2004], "months", [0, 12, 36]),
        (["2020-01-31", "2020-02-29", "2020-04-30"], "months", [0, 1, 3]),
        ([datetime.date(2020, 1, d) for d in (1, 8, 22)], "weeks", [0, 1, 3]),
        ([2, 3, 5], "years", [2, 3, 5]),
    ],
)
def test_times_and_flows_per_period(times, unit, expected):
    query, scenario = Query([("observe", "y:X->"), ("data.unit", unit)]), typed(DECAY, k=0.1)
    observed = read_observations(
        read_series(table(time=times, y=[1, 1, 1]), query), scenario, query
    )
    t = np.array(expected)
    assert observed.series[0].t == pytest.approx(t)
    assert predict(scenario, observed)[0] == pytest.approx(
        np.exp(-0.1 * t) - np.exp(-0.1 * (t + t[1] - t[0]))
    )


def test_counts_are_not_fitted_to_shares_unscaled():
    data, scenario = table(t=[0, 500, 5000], y=[1000, 853, 524]), load_scenario("relapse")
    with pytest.raises(InputError, match="size of the population"):
        fitted(scenario, data, "observe=y:A&free=gamma")
    result = fitted(scenario, data, "observe=y:A&free=gamma&show.people=10000", starts=1)
    assert result.estimates["gamma"].value == pytest.approx(0.0027, rel=1e-3)


def test_the_api_reads_and_fits_a_file_as_people_save_it(api):
    t = np.arange(12)
    lines = [
        f"{2000 + n};{value:.2f}".replace(".", ",")
        for n, value in zip(t, 900 * np.exp(-0.2 * t), strict=True)
    ]
    lines[3] = "2003;Suppressed"
    data = "\r\n".join(["Admissions by year", "", " Year ;Fälle", *lines[::-1]]).encode("utf-16")
    read = api("table.json", data=(io.BytesIO(data), "a.csv"))
    assert (read["columns"], read["rows"][0], read["rows"][3]) == (
        ["Year", "Fälle"],
        [2000, 900],
        [2003, None],
    )
    result = api(
        "custom/fit.json",
        model=DECAY,
        data=(io.BytesIO(data), "a.csv"),
        free="k,init.X",
        observe="fälle:X",
    )
    assert [result["estimates"][name]["value"] for name in ("k", "init.X")] == pytest.approx(
        [0.2, 900], rel=1e-4
    )
    assert any("Suppressed" in note for note in result["notes"])
