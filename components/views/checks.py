"""The paper's printed numbers, beside the values computed now."""

from collections import Counter

from components.markup import render
from components.views.base import Content, Context, View
from models.base.result_table import ResultTable
from models.catalogue import paper_checks


def checks_table(model_id: str) -> ResultTable:
    rows = [(c.claim, c.printed, c.computed, c.verdict, c.note) for c in paper_checks(model_id)]
    return ResultTable(["claim", "printed", "computed", "verdict", "note"], rows)


def draw(context: Context) -> Content:
    checks = paper_checks(context.model.id)
    counts = Counter(check.verdict for check in checks)
    fitted = bool(context.paper and context.paper.datasets)
    body = render("checks.html", checks=checks, counts=counts, fitted=fitted)
    return Content(body=body, tables={"checks": checks_table(context.model.id)})


VIEW = View("checks", "Check the paper", draw, applies=lambda scenario: not scenario.model.text)
