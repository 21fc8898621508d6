"""How much R0 answers to each parameter."""

import numpy as np
from scipy.linalg import eig

from models.analysis.conditions import Conditions
from models.analysis.drug_free import grown, newton_step, settling
from models.analysis.reproduction import next_generation, reproduction_numbers, threshold
from models.errors import NotApplicableError


def elasticities(conditions: Conditions) -> dict[str, float]:
    """The normalised indices (p/R0) dR0/dp, exact to rounding by complex-step differentiation."""
    model, found = conditions.model, threshold(conditions)
    r0 = found.required_r0()
    if r0 == 0:
        raise NotApplicableError("R0 is zero here, so its relative changes are not defined.")
    tiny, values = 1e-30, np.array(conditions.values)
    sets = values * (1 + 1j * tiny * np.eye(len(values)))
    rest = found.drug_free
    at_rest = rest is not None and rest.any()
    if rest is None or not at_rest:
        rest = grown(conditions, values[None])[0]
    if (not at_rest or conditions.structure.depends_on_start) and (rest > 0).sum() > 1:
        return _elasticities_by_differences(conditions)
    states = np.tile(rest, (len(values), 1)).astype(complex)
    with np.errstate(all="ignore"):
        if at_rest:
            states[:, settling(conditions)] -= 1j * newton_step(conditions, states, sets)[0].imag
        matrices = np.nan_to_num(next_generation(conditions, states, sets))
    if not len(values):
        return {}
    roots, lefts, rights = eig(matrices[0].real, left=True)
    dominant = roots.real.argmax()
    left, right = lefts[:, dominant].real, rights[:, dominant].real
    slopes = left @ matrices.imag @ right / (left @ right) / tiny / r0
    slopes[np.abs(slopes) < 1e-13] = 0.0
    return dict(zip(model.parameter_names, slopes.tolist(), strict=True))


def _elasticities_by_differences(conditions: Conditions) -> dict[str, float]:
    """Where a parameter shifts the drug-free proportions in a way that Newton's step misses."""
    step, values = 1e-4, np.array(conditions.values)
    up, down = (
        np.log(reproduction_numbers(conditions, values * np.exp(shift * np.eye(len(values)))))
        for shift in (step, -step)
    )
    slopes = ((up - down) / (2 * step)).round(7).tolist()
    names = conditions.model.parameter_names
    return {name: slope for name, slope in zip(names, slopes, strict=True) if np.isfinite(slope)}
