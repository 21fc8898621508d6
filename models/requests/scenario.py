"""The fields of the scenario itself, which every page and analysis takes.

A model's parameters and `init.<compartment>` are fields too. `Scenario.from_query` reads them all.
"""

from models.base import limits
from models.base.clock import DAYS
from models.base.fields import Choice, Field, Names, Number, Repeated, Text
from models.scenario import SOLVERS

HORIZON = Number("t_end", "Horizon", "The horizon", limits.SHORTEST_HORIZON, limits.HORIZON)
ORDER = Number("order", "Order", "The order of the derivative", limits.LOWEST_ORDER, 1)
SOLVER = Choice(
    "solver",
    "Solver",
    "Adaptive steps, or Adams-Bashforth-Moulton. Below order 1 only `auto` applies",
    {name: name for name in SOLVERS},
)
STEP = Number("h", "Step h", "The step of `abm5`", 1e-9, limits.HORIZON, hint="automatic", size=9)
VARIANT = Choice("variant", "Reading of N", "`fixed-n` or `live-n`, on `education`")
CHANGE = Repeated(
    "change",
    "Intervention",
    "An intervention: `15000:phi:0.002`, `15000:phi:-50%`, or for a period "
    "`15000..20000:phi:-50%`. A percent (`%25` in a link) moves the value then in force",
    limits.CHANGES,
    "interventions",
)
MODEL = Text(
    "model", "Model", "On `custom`: the [model text](model-text.md)", longest=limits.MODEL_TEXT
)
AFFECTED = Names(
    "affected", "Affected", "On `custom`: the affected compartments", longest=limits.NAME_LIST
)
FOCUS = Names(
    "model.focus",
    "Level",
    "On `custom`: the compartments summed as the level of addiction",
    longest=limits.NAME_LIST,
)
TIME_START = Text(
    "time.start",
    "Starts in",
    "The year or date of model time 0, such as `2013`, `2013-07` or `2013-07-04`. Pages and "
    "documents then speak in calendar time; links and the API keep to model time",
    hint="no calendar",
    size=10,
)
TIME_UNIT = Choice(
    "time.unit",
    "Time is in",
    "The unit of model time. With a start, it is the model's own or else years",
    {unit: unit.capitalize() for unit in DAYS},
    "",
)
VIEW = Choice("view", "View", "The page's tab")

TYPED_ONLY = (MODEL, AFFECTED, FOCUS)
FIELDS = tuple(item for item in list(globals().values()) if isinstance(item, Field))
