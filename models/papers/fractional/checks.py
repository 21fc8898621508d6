"""What the paper prints, against what its equations give."""

from models.analysis.r0_indices import elasticities
from models.paper import Check
from models.papers.checking import (
    AS_PRINTED,
    conditions_at,
    formula_check,
    number_check,
    printed_formula,
    r0_at,
)
from models.papers.fractional.model import MODEL

_INDICES = {
    "Pi": "1",
    "beta": "1",
    "gamma": "-0.7287",
    "mu": "-1.32514",
    "delta": "-0.0352",
    "alpha_r": "0.082752",
    "rho": "0.006289",
}
_FORMULA_8 = (
    "beta*Pi*(rho + mu)*(alpha_r + mu)"
    "/(mu*(gamma + mu + delta)*(rho + alpha_r + mu) + alpha_r*rho*(mu + delta))"
)
_SWAPPED = "gamma=0.0498"
_SWAP_NOTE = (
    "γ = 0.0498 gives the printed value; the paper's table lists 0.0489, with two digits swapped."
)


def checks() -> list[Check]:
    listed, swapped = (elasticities(conditions_at(MODEL, query)) for query in ("", _SWAPPED))
    formula = printed_formula(_FORMULA_8, MODEL)
    return [
        number_check(
            "R0", "8.8038", r0_at(MODEL), "view=series", _SWAP_NOTE, r0_at(MODEL, _SWAPPED)
        ),
        *(
            number_check(
                f"Sensitivity index of {MODEL.parameter(name).symbol}",
                printed,
                listed[name],
                "view=sensitivity&sensitivity.chart=indices",
                AS_PRINTED if printed == "1" else _SWAP_NOTE,
                swapped[name],
            )
            for name, printed in _INDICES.items()
        ),
        formula_check(
            "Formula (8) for R0",
            "formula (8)",
            formula,
            r0_at(MODEL),
            "view=model",
            "A factor μ is missing from its denominator.",
            formula / MODEL.parameter("mu").value,
        ),
        number_check(
            "R0 at β = 0.00005, for figure 6",
            "0.088",
            r0_at(MODEL, "beta=0.00005"),
            "beta=0.00005&view=series",
            "β = 0.00000761 with γ = 0.0498 gives the printed value. Both are below 1, so the "
            "conclusion stands.",
            r0_at(MODEL, f"beta=7.61e-6&{_SWAPPED}"),
        ),
        number_check(
            "R0 for figure 7",
            "6.4632",
            r0_at(MODEL),
            "view=sweep&vary=order&sweep.show=all",
            "The paper states the same parameters as for its R0 of 8.8038; we found no reading "
            "that gives this value.",
        ),
    ]
