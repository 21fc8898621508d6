"""What a table's columns count in a model."""

from dataclasses import replace

from models.analysis.observations import Link, Observations, Setting, line_up
from models.analysis.targets import parse_target
from models.base import limits
from models.base.clock import DAYS
from models.base.fields import Choice, Names, Repeated, Text
from models.base.numbers import check_range, parse_number, quoted
from models.base.query import Query
from models.data.grid import find_name
from models.data.series import Series
from models.errors import InputError, blame
from models.requests.common import PEOPLE
from models.requests.data import SAVED, read_series
from models.scenario import Scenario

OBSERVE = Repeated(
    "observe",
    "Observes",
    "What a column counts, as `<column>:<target>`. A [target](fitting.md#what-a-column-counts) is "
    "`A`, `E+A`, `ever.A`, `A->Q`, `flow.new`, `flow.deaths` or `flow.deaths.A`",
    50,
    "observed columns",
)
UNIT = Choice(
    "data.unit",
    "Model time is in",
    "The unit of the model's time, if it is not `time.unit`. The default is years",
    {unit: unit.capitalize() for unit in DAYS},
)
POPULATION = Text("data.population", "Population column", "The column that holds the population")
PER = Repeated(
    "data.per",
    "Given as",
    "A column is a rate: `<column>:100000`. With 0 it is a count, whatever its name says",
    50,
    "columns",
)
FREE = Names("free", "Free", "What to estimate: parameters, `init.<compartment>` and `order`")

LINING_UP = (OBSERVE, UNIT, POPULATION, PER, PEOPLE)


def read_setting(scenario: Scenario, query: Query) -> Setting:
    return Setting(
        unit=UNIT.read(query),
        people=PEOPLE.optional(query),
        # A typed model is only presumed to be in shares, and a free start can take any scale.
        free_scale=bool(scenario.model.text)
        and any(name.startswith("init.") for name in FREE.read(query)),
    )


def _column(series: Series, name: str, field: str) -> str:
    names = list(series.values)
    try:
        return names[find_name(name, names, field)]
    except InputError:
        listed = ", ".join(map(quoted, names[:50]))
        raise InputError(
            f"There is no column {quoted(name)} with numbers to fit. The series are {listed}.",
            field,
        ) from None


def _entry(series: Series, entry: str, field: str, form: str) -> tuple[str, str]:
    name, colon, value = entry.rpartition(":")
    if not colon:
        raise InputError(f"Write {quoted(entry)} as <column>:<{form}>.")
    return _column(series, name, field), value


def read_bases(series: Series, query: Query) -> dict[str, float]:
    bases = {}
    for entry in PER.read(query):
        with blame(PER.name, entry):
            column, text = _entry(series, entry, PER.name, "number of people")
            base = parse_number(text, PER.name)
            bases[column] = check_range(base, 0, limits.POPULATION, "The base", PER.name)
    return bases


def read_links(series: Series, scenario: Scenario, query: Query) -> list[Link]:
    bases, links = read_bases(series, query), []
    for entry in OBSERVE.read(query):
        with blame(OBSERVE.name, entry):
            column, text = _entry(series, entry, OBSERVE.name, "compartment")
            links.append(Link(column, parse_target(text, scenario.model), bases.get(column)))
    return links


def read_observations(series: Series, scenario: Scenario, query: Query) -> Observations:
    if not OBSERVE.given(query):
        raise InputError(
            "Say what a column observes, as observe=<column>:<compartment>. The columns are: "
            f"{', '.join(list(series.values)[:50])}.",
            OBSERVE.name,
        )
    setting = read_setting(scenario, query)
    if name := POPULATION.read(query):
        setting = replace(setting, population=_column(series, name, POPULATION.name))
    return line_up(series, scenario, read_links(series, scenario, query), setting)


def saved_observations(scenario: Scenario, query: Query) -> Observations | None:
    """The data that the user chose to keep with the scenario."""
    if not (SAVED.given(query) and OBSERVE.given(query)):
        return None
    return read_observations(read_series(None, query), scenario, query)
