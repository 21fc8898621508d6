"""What the paper prints, against what its equations give."""

import numpy as np

from models.analysis.bifurcation import bifurcation
from models.analysis.continuation import Span
from models.base.numbers import rounded
from models.paper import Check
from models.papers.checking import (
    conditions_at,
    equilibria_at,
    formula_check,
    number_check,
    printed_formula,
    r0_at,
    scenario_at,
    verdict,
)
from models.papers.relapse.model import MODEL
from models.papers.relapse.thresholds import relapse_number

_BACKWARD = "nu=0&phi=0.005"
_THREE_LEVELS = "kappa=0.3243&phi=0.0042"
_FORMULA_5 = "Rm*Rp*(1 + Rp + 2*sqrt(Rp*(1 - Rm)))/((Rp - 1)^2 + 4*Rm*Rp)"
_CUBIC_6 = (
    "Rp^2*R0",
    "Rp*(R0*(1 - Rp) + Rm*(R0 + Rp) + nu*Rm*(1 - Rm))",
    "Rm*(nu*(1 - Rm) + R0*(1 - Rp) + Rp*(1 - R0) + Rm*Rp)",
    "Rm^2*(1 - R0)",
)
_CAPTIONS_R0 = {
    "5": ("kappa=0.2", "0.6315"),
    "6": ("kappa=0.3111", "0.9824"),
    "7": (_THREE_LEVELS, "1.0241"),
    "8": ("kappa=0.3333", "1.0525"),
}
_CAPTIONS_RELAPSE = {
    "figure 3a": ("phi=0.0044", "1.54"),
    "figure 3b": ("phi=0.004", "1.4035"),
    "figures 5, 6 and 8": ("phi=0.0044", "1.5439"),
    "figure 7": (_THREE_LEVELS, "1.4736"),
}


def _printed(formula: str, query: str) -> float:
    exits = printed_formula("mu/(mu + gamma)", MODEL, query)
    relapse = relapse_number(scenario_at(MODEL, query))
    return printed_formula(formula, MODEL, query, Rm=exits, Rp=relapse, R0=r0_at(MODEL, query))


def checks() -> list[Check]:
    fold = bifurcation(conditions_at(MODEL, _BACKWARD), "kappa", Span(0.1, 0.45)).points[0].r0
    diagram = f"{_BACKWARD}&view=bifurcation&branch.axis=R0"
    roots = np.sort(np.roots([_printed(term, _THREE_LEVELS) for term in _CUBIC_6]).real)
    levels = [
        point.state[MODEL.index("A")] for point in equilibria_at(MODEL, _THREE_LEVELS).endemic
    ]
    source = next(flow.source for flow in MODEL.flows if flow.label == "relapse")
    return [
        number_check("Rc in figure 1", "0.52", fold, diagram),
        formula_check(
            "Formula (5) for Rc",
            "formula (5)",
            _printed(_FORMULA_5, _BACKWARD),
            fold,
            diagram,
            "It gives the fold that continuation finds.",
        ),
        Check(
            "Cubic (6) for the endemic levels, at figure 7's values",
            ", ".join(rounded(root, 6) for root in roots),
            ", ".join(rounded(level, 6) for level in levels),
            verdict(len(levels) == len(roots) and np.allclose(roots, levels, rtol=1e-7, atol=0)),
            "Its roots are the equilibria that are found numerically.",
            f"{_THREE_LEVELS}&view=phase",
        ),
        *(
            number_check(
                f"R0 in figure {figure}", printed, r0_at(MODEL, query), f"{query}&view=series"
            )
            for figure, (query, printed) in _CAPTIONS_R0.items()
        ),
        *(
            number_check(
                f"R_φ in {figure}",
                printed,
                relapse_number(scenario_at(MODEL, query)),
                f"{query}&view=bifurcation",
            )
            for figure, (query, printed) in _CAPTIONS_RELAPSE.items()
        ),
        Check(
            "Table 1, the effect of a relapse",
            "S̃ ← S − 1",
            f"{source} ← {source} − 1, where R is the paper's S̃",
            verdict(source == "S", source == "R"),
            "A tilde is missing: by the equations, a relapse takes one person out of recovery.",
            "view=model",
        ),
    ]
