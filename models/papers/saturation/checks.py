"""What the paper prints, against what its equations give."""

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
    verdict,
)
from models.papers.saturation.model import MODEL

_LOW = "Lambda=1.2"
_DIAGRAM = f"{_LOW}&view=bifurcation"


def checks() -> list[Check]:
    critical = bifurcation(conditions_at(MODEL, _LOW), "beta", Span(0, 0.01)).points[0].value
    stable_below, stable_above = (
        equilibria_at(MODEL, f"{_LOW}&beta={critical * factor}").feasible[0].stable
        for factor in (0.9, 1.1)
    )
    sides = {"β < β*": stable_below, "β > β*": stable_above}

    def level(query: str) -> float:
        return float(equilibria_at(MODEL, query).endemic[0].state[MODEL.index("A")])

    # The branch leaves the threshold with a slope dR0/dA that is proportional to -a.
    beside = f"{_LOW}&alpha=0&beta={critical * (1 + 1e-6)}"
    slope = (r0_at(MODEL, beside) - 1) / level(beside)
    weak, strong = "alpha=0.1", "alpha=2"
    return [
        number_check("R0 at Λ = 1.2", "0.9936", r0_at(MODEL, _LOW), f"{_LOW}&view=series"),
        number_check("R0 at Λ = 30", "24.84", r0_at(MODEL), "view=series"),
        number_check("The threshold β* at Λ = 1.2", "0.005", critical, _DIAGRAM),
        formula_check(
            "The endemic level A* in closed form",
            "μ(R0 − 1)/(αμ + β)",
            printed_formula("mu*(R0 - 1)/(alpha*mu + beta)", MODEL, R0=r0_at(MODEL)),
            level(""),
            "view=phase",
            "The closed form gives the equilibrium that is found numerically.",
        ),
        Check(
            "Where the drug-free state is stable",
            "β > β*",
            " and ".join(side for side, stable in sides.items() if stable),
            verdict(stable_above and not stable_below),
            "The inequality is reversed in the text; the paper's theorem and figure have it right.",
            _DIAGRAM,
        ),
        Check(
            "The centre-manifold coefficient a, at α = 0",
            "proportional to −α, so 0",
            f"proportional to {rounded(-slope)}",
            verdict(abs(slope) < 1e-9),
            "A term is missing: a is proportional to −(α + β/μ), so the bifurcation is forward "
            "even without prevention.",
            f"{_DIAGRAM}&alpha=0",
        ),
        Check(
            "Prevention α lowers addiction",
            "fewer people as α rises",
            f"{rounded(level(weak))} at α = 0.1, {rounded(level(strong))} at α = 2; "
            f"R0 {rounded(r0_at(MODEL, weak))} and {rounded(r0_at(MODEL, strong))}",
            verdict(level(strong) < level(weak)),
            "It lowers the long-run level, and leaves R0 as it is.",
            "view=sweep&vary=alpha",
        ),
    ]
