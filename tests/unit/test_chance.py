import numba
import numpy as np
import pytest
from scipy import stats

from models.solvers.chance import normal, poisson_quantile, streams, uniform


@numba.njit
def drawn(draw, stream, count):
    return np.array([draw(stream) for _ in range(count)])


@numba.njit
def quantiles(scores, mean):
    return np.array([poisson_quantile(score, mean) for score in scores])


def test_uniform_numbers_are_even_and_stay_inside_their_ends():
    numbers = drawn(uniform, streams(1, 1)[0], 200_000)
    assert 0 < numbers.min() < numbers.max() < 1
    assert stats.kstest(numbers, "uniform").pvalue > 0.001


def test_normal_numbers_follow_their_law_into_the_tails():
    numbers = drawn(normal, streams(2, 1)[0], 10**7)
    edges = np.linspace(-4.4, 4.4, 89)
    expected = np.diff([0, *stats.norm.cdf(edges), 1]) * len(numbers)
    assert stats.chisquare(np.bincount(np.searchsorted(edges, numbers)), expected).pvalue > 0.001


@pytest.mark.parametrize("mean", [3, 3.7, 6, 10, 25.5, 43.6, 300, 5000, 40_000])
def test_the_quantile_changes_exactly_where_scipys_distribution_does(mean):
    counts = np.arange(2 * mean + 30).round()
    below, above = stats.poisson.cdf(counts, mean), stats.poisson.sf(counts, mean)
    edges = np.where(below < 0.5, stats.norm.ppf(below), stats.norm.isf(above))
    # Far up, chances that are added from below have too few digits left to place an edge.
    kept = (edges > -8.5) & (edges < 4.5)
    for nudge, expected in ((-1e-5, counts), (1e-5, counts + 1)):
        assert (quantiles(edges[kept] + nudge, float(mean)) == expected[kept]).all()


def test_the_quantile_is_scipys_at_random_means_and_scores():
    random = np.random.default_rng(4)
    for mean in np.geomspace(3, 1e5, 60):
        scores = random.uniform(-8.5, 5.5, 2000)
        assert (quantiles(scores, mean) == stats.poisson.ppf(stats.norm.cdf(scores), mean)).all()
