"""What the paper prints, against what its equations give."""

import numpy as np

from models.analysis.r0_indices import elasticities
from models.analysis.reproduction import reproduction_numbers
from models.analysis.sensitivity import Sampling, draw, prcc, r0_sensitivity
from models.base.numbers import percent, rounded
from models.paper import Check
from models.papers.checking import (
    conditions_at,
    equilibria_at,
    number_check,
    r0_at,
    scenario_at,
    verdict,
)
from models.papers.education.model import FIXED_N, LIVE_N, SURVEYED

_INDICES = {"N": "-1", "B": "1", "alpha": "1", "beta": "-0.64", "pi": "-0.35", "mu": "-1.009"}
_PRCC = {"N": 0.0091, "B": 0.9610, "alpha": 0.9340, "beta": -0.8522, "pi": -0.6523, "mu": -0.9478}
_SAMPLING_ERROR = 0.05  # of a PRCC near zero from 1,000 samples, at about 90%


def _prcc_checks() -> list[Check]:
    conditions, sampling = conditions_at(FIXED_N), Sampling()
    computed = r0_sensitivity(conditions, sampling).prcc
    sets = draw(conditions, sampling)
    held = sets.copy()
    held[:, FIXED_N.parameter_index("N")] = 1
    without_n = prcc(sets, reproduction_numbers(conditions, held))
    found = []
    for name, printed in _PRCC.items():
        value, other = computed[name].value, without_n[FIXED_N.parameter_index(name)].value
        holds = abs(value - printed) < _SAMPLING_ERROR
        found.append(
            Check(
                f"PRCC of {FIXED_N.parameter(name).symbol}",
                f"{printed:.4f}",
                f"{value:.4f}",
                verdict(holds, abs(other - printed) < _SAMPLING_ERROR),
                f"{'Within' if holds else 'Not within'} {_SAMPLING_ERROR}, which allows for other "
                f"samples. With N sampled but left out of R0, it is {other:.4f}.",
                "view=sensitivity&sensitivity.chart=prcc",
            )
        )
    return found


def _share_turning_heavy(name: str) -> float:
    scenario = scenario_at(FIXED_N)
    rates = FIXED_N.system.rates()(np.array(scenario.start), scenario.values)
    exits = {
        f.target: rate for f, rate in zip(FIXED_N.flows, rates, strict=True) if f.source == name
    }
    return float(exits["H"] / sum(exits.values()))


def checks() -> list[Check]:
    indices = elasticities(conditions_at(FIXED_N))
    stable = equilibria_at(FIXED_N).feasible[0].stable
    educated, others = _share_turning_heavy("M_E"), _share_turning_heavy("M_UE")
    fixed = r0_at(FIXED_N)
    only_one = "The printed value needs N fixed at 1."
    return [
        number_check("R0, with N fixed at 1", "1.58", fixed, "view=series"),
        number_check(
            "R0, with N as the current total",
            "1.58",
            r0_at(LIVE_N),
            "variant=live-n&view=series",
            f"{only_one} Read as the equations state, addiction dies out.",
            fixed,
        ),
        number_check(
            f"R0, with N fixed at the surveyed {SURVEYED:,}",
            "1.58",
            r0_at(FIXED_N, f"N={SURVEYED}"),
            f"N={SURVEYED}&view=series",
            only_one,
            fixed,
        ),
        *(
            number_check(
                f"Local index of {FIXED_N.parameter(name).symbol}",
                printed,
                indices[name],
                "view=sensitivity&sensitivity.chart=indices",
            )
            for name, printed in _INDICES.items()
        ),
        *_prcc_checks(),
        Check(
            "The drug-free state is globally stable",
            "stable, with no condition",
            f"{'stable' if stable else 'unstable'} at R0 = {rounded(fixed)}",
            verdict(stable),
            "It is unstable whenever R0 is above 1, as the paper's own local analysis finds.",
            "view=bifurcation",
        ),
        Check(
            "Education limits progression to heavy addiction",
            "less progression among the educated",
            f"{percent(educated, 2)} of educated light cases, {percent(others, 2)} of the others",
            verdict(educated < others),
            "The paper's rates give the educated faster worsening (θ > ε) and slower recovery "
            "(λ < σ).",
            "view=series&series.layout=panels",
        ),
    ]
