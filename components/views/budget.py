"""How to spend a budget, and when to begin."""

import numpy as np

from components.charts.palette import SCENARIOS
from components.charts.spec import Axis, Chart, Mark, Panel, Series
from components.forms.budget import lever_form
from components.forms.edit import Edit
from components.markup import render
from components.text.labels import capitalised, time_axis
from components.text.plans import GoalWords
from components.views.base import Content, Context, Option, View
from models.analysis.allocation import Allocation, Budget, steepest_stretch
from models.analysis.goals import GOALS
from models.analysis.levers import require_levers
from models.analysis.timing import limited_changes, starting_at, timing
from models.base.fields import Number
from models.base.numbers import exact, round_up, rounded
from models.base.query import page_link
from models.requests.budget import (
    BEGIN,
    GOAL,
    TOTAL,
    UNTIL,
    BudgetRequest,
    TimingRequest,
    read_levers,
    read_period,
    with_changes_of,
)
from models.requests.scenario import VIEW as VIEW_FIELD
from models.requests.uncertainty import range_origin
from models.scenario import Scenario

_MOST_DATES = 24
_COLORS = SCENARIOS[1:]  # the first is a baseline's grey


def _time_option(context: Context, field: Number, value: float | None) -> Option:
    """A box for model time, or a menu of dates where the model has a calendar."""
    clock, end = context.scenario.clock, context.scenario.t_end
    if not clock.start:
        return Option.of(field, value)
    step = round_up(end / _MOST_DATES, (1, 2.5, 5))
    times = sorted({*np.arange(0, end, step).tolist(), value or 0.0})
    never = {"": field.hint} if field.hint else {}
    return Option.of(field, value, never | {exact(time): clock.words(time) for time in times})


def options(context: Context) -> list[Option]:
    goals = {
        name: label
        for name, label in GOALS.items()
        if name != "deaths" or context.model.death_flows
    }
    goal = Option.of(GOAL, GOAL.read(context.query), goals)
    if not read_levers(context):
        return [goal]
    begin, until = read_period(context)
    total = Option.of(TOTAL, TOTAL.optional(context.query))
    return [goal, total, _time_option(context, BEGIN, begin), _time_option(context, UNTIL, until)]


def _link(context: Context, scenario: Scenario) -> str:
    compared = Edit({VIEW_FIELD.name: "compare"}).applied_to(with_changes_of(scenario, context))
    return page_link("", compared)


def _goal_axis(words: GoalWords) -> Axis:
    if words.goal == "person-time":
        return Axis(capitalised(words.unit))
    return words.units.axis(GOALS[words.goal])


def _growth_chart(budget: Budget, allocation: Allocation, words: GoalWords) -> Chart:
    growth, best, factor = allocation.growth, allocation.best, words.units.factor
    totals = [plan.total for plan in growth]
    outcomes = [
        Series("Best outcome", totals, [plan.outcome * factor for plan in growth], "ink"),
        Series("This budget", [best.total], [best.outcome * factor], "accent", "markers"),
    ]
    if stretch := steepest_stretch(growth):
        x, y = zip(*((plan.total, plan.outcome * factor) for plan in stretch), strict=True)
        outcomes.insert(1, Series("Where money does most", x, y, "good", width=5))
    spending = [
        Series(
            words.scenario.model.parameter(lever.parameter).label or lever.parameter,
            totals,
            [plan.spend[place] for plan in growth],
            _COLORS[place % len(_COLORS)],
            dash=("solid", "dash", "dot")[place % 3],
        )
        for place, lever in enumerate(budget.levers)
    ]
    marks = [Mark(best.total, "this budget")]
    panels = [
        Panel(Axis("Budget"), _goal_axis(words), outcomes, GOALS[words.goal], marks),
        Panel(Axis("Budget"), Axis("Spent", from_zero=True), spending, "The best mix", marks),
    ]
    summary = words.of_growth(allocation)
    return Chart("budget", "As the budget grows", summary, panels, columns=2, size="short")


def _add_plan(content: Content, context: Context, words: GoalWords) -> Scenario:
    request = BudgetRequest.read(context)
    result, budget = request.run(), request.budget
    spend = result.allocation.best.spend
    bought = zip(budget.changes(spend), filter(None, spend), strict=True)
    content.lead = render(
        "budget.html",
        finding=words.of_plan(budget, result.allocation),
        rows=[(capitalised(each.action(context.model)), rounded(cost)) for each, cost in bought],
        across_draws=result.across_draws and words.of_draws(result.across_draws),
        origin=range_origin(context, request.sampling),
        underneath=[change.sentence(context.model) for change in context.scenario.changes],
        link=_link(context, result.planned),
    )
    if result.allocation.growth:
        content.charts.append(_growth_chart(budget, result.allocation, words))
    content.tables["budget"] = request.table(result.allocation)
    content.warnings = result.warnings
    return result.planned


def _add_timing(content: Content, context: Context, scenario: Scenario, words: GoalWords) -> None:
    found, factor = timing(scenario, words.goal), words.units.factor
    ends = [0, scenario.t_end]
    series = [
        Series("By its start", found.starts, found.outcomes * factor, "ink"),
        Series("Without it", ends, [found.baseline * factor] * 2, "muted", dash="dot"),
        Series("Best start", [found.best_start], [found.best_outcome * factor], "good", "markers"),
    ]
    across = time_axis(scenario)
    across.title = f"Start: {across.title.lower()}"
    marks = [Mark(found.present_start, "as set")]
    panel = Panel(across, _goal_axis(words), series, GOALS[words.goal], marks)
    summary = words.of_timing(found)
    content.charts.append(Chart("timing", "When to begin", summary, [panel], size="short"))
    content.tables["timing"] = TimingRequest.read(context).table(found)
    content.body = render(
        "timing.html", link=_link(context, starting_at(scenario, found.best_start))
    )


def draw(context: Context) -> Content:
    require_levers(context.model)
    words = GoalWords(context.scenario, context.units, GOAL.read(context.query))
    content = Content(lead=render("budget.html"))
    scenario = context.scenario
    if read_levers(context) and TOTAL.given(context.query):
        scenario = _add_plan(content, context, words)
    if limited_changes(scenario):
        _add_timing(content, context, scenario, words)
    return content


VIEW = View(
    "budget",
    "Budget and timing",
    draw,
    options,
    lever_form,
    applies=lambda scenario: bool(scenario.model.levers),
)
