"""How often a fit's 95% intervals hold the values that the data were made from."""

import numpy as np

from models.analysis.trajectory import simulate
from tests.benchmarks.workload import report
from tests.support import SIR, typed
from tests.unit.test_fit import fitted, table

DATA_SETS = 100


def _share_covered(errors, sample):
    random, t = np.random.default_rng(11), np.arange(1, 61, 3.0)
    covered, unsettled = [], 0
    for seed in range(DATA_SETS):
        truth = {"beta": random.uniform(0.25, 0.5), "gamma": random.uniform(0.07, 0.13)}
        mean = simulate(typed(SIR, t_end=60, **truth), t).states[:, 1]
        if errors == "counts":
            dispersion = 10 ** random.uniform(0.7, 1.7)
            values = random.negative_binomial(dispersion, dispersion / (dispersion + mean))
        else:
            values = np.abs(mean + 0.01 * mean.max() * random.standard_normal(len(t)))
        fields = f"observe=y:I&free=beta,gamma&fit.errors={errors}&fit.sample={sample}&seed={seed}"
        result = fitted(typed(SIR), table(t=t, y=values), fields, starts=2)
        covered += [e.low < truth[name] < e.high for name, e in result.estimates.items()]
        unsettled += bool(result.posterior and result.posterior.unsettled())
    return np.mean(covered), unsettled


def interval_coverage():
    for errors, sample in (("counts", "on"), ("counts", "off"), ("normal", "on")):
        share, unsettled = _share_covered(errors, sample)
        report(
            f"Coverage with fit.errors={errors}, fit.sample={sample}",
            f"{share:.1%}",
            f"two rates of SIR in each of {DATA_SETS} data sets of 20 values; "
            f"{unsettled} samplers did not settle",
            0.91 <= share <= 0.99,
        )
