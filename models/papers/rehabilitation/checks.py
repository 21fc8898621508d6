"""What the paper prints, against what its equations give."""

import numpy as np

from models.analysis.equilibria import infeasible_equilibria
from models.analysis.method import study
from models.base.numbers import percent, rounded
from models.paper import Check, PrintedSteps
from models.papers.checking import (
    conditions_at,
    equilibria_at,
    formula_check,
    matches_print,
    number_check,
    printed_formula,
    r0_at,
    scenario_at,
    verdict,
)
from models.papers.rehabilitation.model import MODEL
from models.solvers import abm

PRINTED_STEPS = PrintedSteps(
    stages={
        "S": ("0.00021429", "0.00021161", "0.00021163", "0.00020900", "0.00020641"),
        "I_R": ("-0.000137", "-0.000135", "-0.000135", "-0.000133", "-0.000131"),
        "I_B": ("-0.000084", "-0.000083", "-0.000083", "-0.000081", "-0.000079"),
        "H": ("-0.000024", "-0.000025", "-0.000025", "-0.000025", "-0.000025"),
        "R": ("0.0000333", "0.0000323", "0.0000323", "0.0000314", "0.0000305"),
    },
    steps={
        "S": ("0.999571", "0.99959201", "0.99961198", "0.99963098", "0.99964905"),
        "I_R": ("0.000236", "0.00022253", "0.00020983", "0.00019786", "0.00018657"),
        "I_B": ("0.000101", "0.00009280", "0.00008532", "0.00007847", "0.00007221"),
        "H": ("0.000061", "0.00005847", "0.00005585", "0.00005319", "0.00005053"),
        "R": ("0.000031", "0.00003418", "0.00003701", "0.00003949", "0.00004165"),
    },
)
_EIGENVALUES = ("-0.5", "-0.5", "-0.5841", "-0.921894", "-1.448106")
_ENDEMIC = ("650", "-554.7008", "-29.48016", "-24.93037", "-39.88860")
_EXCESS = "(gamma + epsilon + mu - rho)"
_DENOMINATOR = "((mu + gamma + epsilon)*rho*(mu^2 + (beta + delta + theta)*mu + beta*theta))"
# Each closed form as printed, and with its signs put right.
_CLOSED_FORMS = {
    "I_B": (
        "-mu*(epsilon*mu + (delta + theta)*epsilon - delta*gamma)",
        "-mu*(epsilon*mu + (delta + theta)*epsilon + delta*gamma)",
    ),
    "H": ("mu*(gamma*mu + beta*(gamma - epsilon))", "-mu*(gamma*mu + beta*(gamma + epsilon))"),
    "R": (
        "theta*(gamma*mu + beta*(gamma - epsilon))",
        "-theta*(gamma*mu + beta*(gamma + epsilon))",
    ),
}
_METHOD = "view=method"


def _list_check(claim: str, printed: tuple[str, ...], values: list[float], note: str) -> Check:
    holds = all(map(matches_print, printed, values))
    computed = ", ".join(rounded(value, 7) for value in values)
    return Check(claim, ", ".join(printed), computed, verdict(holds), note, _METHOD)


def _equilibrium_checks() -> list[Check]:
    found = equilibria_at(MODEL)
    negative = infeasible_equilibria(conditions_at(MODEL))[0]
    checks = [
        _list_check(
            "Eigenvalues at the drug-free state",
            _EIGENVALUES,
            found.feasible[0].eigenvalues.real.tolist(),
            "All are negative, so it is stable.",
        ),
        _list_check(
            "The endemic state",
            _ENDEMIC,
            negative.state.tolist(),
            "It solves the equations, but with negative numbers of people.",
        ),
        number_check("Its largest eigenvalue", "0.54", negative.eigenvalues[0].real, _METHOD),
        Check(
            "An endemic state exists",
            "1, unstable",
            f"{len(found.endemic)} that are feasible",
            verdict(len(found.endemic) == 1),
            "A feasible endemic state needs R0 above 1.",
            "view=bifurcation",
        ),
    ]
    for name, forms in _CLOSED_FORMS.items():
        printed, mended = (
            printed_formula(f"{top}*{_EXCESS}/{_DENOMINATOR}", MODEL) for top in forms
        )
        value = float(negative.state[MODEL.index(name)])
        note = "The closed form has sign errors; the printed number is right."
        checks.append(
            formula_check(
                f"Closed form of endemic {name}", "formula", printed, value, _METHOD, note, mended
            )
        )
    return checks


def _weights_check(name: str, printed: tuple[int, ...], used: np.ndarray) -> Check:
    weights = np.round(720 * used).astype(int)
    return Check(
        f"Weights of the {name}",
        f"{', '.join(map(str, printed))} (sum {sum(printed)})",
        f"{', '.join(map(str, weights))} (sum {weights.sum()})",
        verdict(tuple(weights) == printed, tuple(np.abs(weights)) == tuple(np.abs(printed))),
        "One sign is misprinted: the weights must sum to 720.",
        _METHOD,
    )


def _method_checks() -> list[Check]:
    run = study(scenario_at(MODEL))
    stages = np.array(list(PRINTED_STEPS.stages.values()))
    matching = sum(map(matches_print, stages.ravel().tolist(), run.stages[:5].T.ravel().tolist()))
    table = np.array(list(PRINTED_STEPS.steps.values()), dtype=float).T
    gaps = np.abs(table - run.states[:5])
    printed_change, change = table[1, 0] - table[0, 0], run.states[1, 0] - run.states[0, 0]
    return [
        _weights_check("predictor", (1901, -2774, -2616, -1274, 251), abm.PREDICTOR),
        _weights_check("corrector", (251, 646, -264, 106, 19), abm.CORRECTOR),
        Check(
            "The Runge-Kutta sum is multiplied by h twice",
            f"first change of S by that formula: {rounded(run.h * change)}",
            rounded(change),
            verdict(
                bool(np.isclose(run.h * change, change)), abs(printed_change / change - 1) < 0.01
            ),
            "The second h is a misprint; the paper's own table 4 changes S by "
            f"{rounded(printed_change)}.",
            _METHOD,
        ),
        Check(
            "Table 3, the starting stages",
            f"{stages.size} values",
            f"{matching} match to the printed digits",
            verdict(matching == stages.size),
            "Compared with the stages of Butcher's fifth-order method.",
            _METHOD,
        ),
        Check(
            "Table 4, the starting steps",
            "values to 8 decimals",
            f"off by up to {gaps.max():.1e} ({percent((gaps / run.states[:5]).max(), 1)} of the "
            "value)",
            verdict(gaps.max() < 1e-8),
            "Close, but far outside the error of a fifth-order step.",
            _METHOD,
        ),
        *(
            number_check(
                f"The first corrected step, {name}",
                PRINTED_STEPS.steps[name][4],
                run.states[5, MODEL.index(name)],
                _METHOD,
                "The printed prediction and correction both repeat y4 of table 4.",
                table[4, MODEL.index(name)],
            )
            for name in ("S", "I_R")
        ),
    ]


def checks() -> list[Check]:
    r0 = number_check(
        "R0", "0.00153", r0_at(MODEL), "view=series", "The printed value is cut off, not rounded."
    )
    return [r0, *_equilibrium_checks(), *_method_checks()]
