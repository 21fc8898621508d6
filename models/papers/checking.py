"""Helpers for setting a paper's printed numbers beside computed ones."""

from models.analysis.conditions import Conditions
from models.analysis.equilibria import Equilibria, equilibria
from models.analysis.reproduction import threshold
from models.base.numbers import rounded
from models.base.query import Query
from models.language import expression
from models.model import Model
from models.paper import Check, Verdict
from models.scenario import Scenario

AS_PRINTED = "The equations give the printed value."


def scenario_at(model: Model, query: str = "") -> Scenario:
    return Scenario.from_query(model, Query(query))


def conditions_at(model: Model, query: str = "") -> Conditions:
    return Conditions.of(scenario_at(model, query))


def equilibria_at(model: Model, query: str = "") -> Equilibria:
    return equilibria(conditions_at(model, query))


def r0_at(model: Model, query: str = "") -> float:
    return threshold(conditions_at(model, query)).required_r0()


def printed_formula(text: str, model: Model, query: str = "", **extra: float) -> float:
    """The value of a formula as the paper prints it."""
    values = dict(zip(model.parameter_names, scenario_at(model, query).values, strict=True))
    return expression.constant(expression.parse(text), values | extra)


def matches_print(printed: str, value: float) -> bool:
    """Within one unit of the last printed decimal, as papers round or cut off as they please."""
    decimals = len(printed.partition(".")[2]) or 3  # a whole number is meant exactly
    return abs(value - float(printed)) < 10.0**-decimals


def verdict(holds: bool, explained: bool = False) -> Verdict:
    return "agrees" if holds else "explained" if explained else "differs"


def number_check(
    claim: str,
    printed: str,
    value: float,
    query: str,
    note: str = AS_PRINTED,
    explained_by: float | None = None,
) -> Check:
    """`explained_by` is the value under the reading that the note describes."""
    explained = explained_by is not None and matches_print(printed, explained_by)
    digits = max(5, len(printed.replace(".", "").lstrip("-0")) + 1)
    result = verdict(matches_print(printed, value), explained)
    return Check(claim, printed, rounded(value, digits), result, note, query)


def formula_check(
    claim: str, formula: str, printed: float, computed: float, query: str, note: str,
    mended: float | None = None,
) -> Check:  # fmt: skip
    """`mended` is the formula's value with the misprint that the note describes put right."""

    def equal(value: float | None) -> bool:
        return value is not None and abs(value - computed) <= 1e-7 * abs(computed)

    shown = f"{formula} = {rounded(printed, 6)}"
    return Check(
        claim, shown, rounded(computed, 6), verdict(equal(printed), equal(mended)), note, query
    )
