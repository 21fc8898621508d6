"""A scenario's quantities, estimated from a table."""

from dataclasses import asdict, dataclass, replace
from datetime import date
from typing import Self

from models.analysis.draws import Draws
from models.analysis.fit import Fit, Method, fit, r0_estimate
from models.analysis.fit_suggestion import CAUTION, choose_quantities
from models.analysis.holdout import is_fitted
from models.analysis.observations import Observations
from models.analysis.search_space import Free, default_bounds
from models.base import limits
from models.base.clock import MONTHS
from models.base.fields import Choice, Integer, Number, Repeated
from models.base.numbers import check_range, exact, parse_number, quoted
from models.base.query import Pairs, Query, encode
from models.base.result_table import Cell, ResultTable
from models.data.cells import list_some
from models.data.series import Series
from models.errors import InputError, blame
from models.requests.adopted import SOURCE, Adopted
from models.requests.base import Analysis, Answer, Inputs, Json
from models.requests.common import PEOPLE, SEED
from models.requests.data import DATA, READING, SAVED, SHAPING, read_series
from models.requests.observe import FREE, LINING_UP, POPULATION, read_observations
from models.scenario import Scenario, quantity_bounds

BOUND = Repeated("fit.bound", "Bounds", "The bounds of a search, such as `beta:0:1`")
STARTS = Integer("fit.starts", "Starts", "Where the search begins", 1, limits.FIT_STARTS, 8)
ERRORS = Choice(
    "fit.errors",
    "The data are",
    "How the data scatter: `normal`, or as negative binomial `counts`",
    {"normal": "Measurements (least squares)", "counts": "Counts (negative binomial)"},
    "normal",
)
SAMPLE = Choice(
    "fit.sample",
    "Intervals",
    "Sample the posterior. `low` and `high` are then its 95% interval",
    {"off": "Quick approximation", "on": "Sample the posterior"},
    "off",
)
UNTIL = Number(
    "fit.until",
    "Fit up to",
    "Fit the rows up to this time, and test on the rest",
    0,
    limits.HORIZON,
)
RUN = Choice("fit.run", "Fit", "Present if the page is to run the fit")


def read_free(scenario: Scenario, observations: Observations, query: Query) -> list[Free]:
    names = FREE.read(query)
    if not names or "t_end" in names:
        raise InputError(
            "Choose parameters, starting values or the order to fit, as in free=beta,gamma.", "free"
        )
    limits.require(len(names), limits.FREE_QUANTITIES, "free quantities", FREE.name)
    bounds = {name: default_bounds(scenario, observations, name) for name in names}
    for entry in BOUND.read(query):
        with blame(BOUND.name, entry):
            name, *ends = entry.split(":")
            if len(ends) != 2 or name not in names:
                raise InputError(f"Write {quoted(entry)} as name:low:high, for a free quantity.")
            allowed = quantity_bounds(scenario.model, name)
            low, high = (check_range(parse_number(end, name), *allowed, name, name) for end in ends)
            if not low < high:
                raise InputError(f"The lower bound of {name} must be below the upper.")
            bounds[name] = (low, high)
    return [Free(name, *bounds[name]) for name in names]


def time_text(series: Series, index: int) -> str:
    """One of a series' times, as its user would say it."""
    time = series.times[index]
    if not isinstance(time, date):
        return f"{time:g}"
    if series.period != "day" and all(isinstance(t, date) and t.day == 1 for t in series.times[:9]):
        return f"{MONTHS[time.month - 1]} {time.year}"
    return f"{time.day} {MONTHS[time.month - 1]} {time.year}"


@dataclass(frozen=True)
class FitRequest(Analysis):
    """Estimates, with 95% intervals, from a table."""

    name = "fit"
    fields = (
        *(DATA, SAVED, *READING, *SHAPING, *LINING_UP),
        *(FREE, BOUND, STARTS, SEED, ERRORS, SAMPLE, UNTIL, SOURCE),
    )
    returns = (
        "`estimates: {name: {value, low, high}}`, `notes`, `series`, `query`, and where they "
        "[apply](fitting.md#the-answer) `R0`, `dispersion`, `sampler` and `holdout`"
    )

    scenario: Scenario
    series: Series
    observed: Observations
    free: list[Free]
    method: Method
    source: str

    @classmethod
    def read(cls, inputs: Inputs) -> Self:
        scenario, query = inputs.scenario, inputs.query
        series = read_series(inputs.data, query, pool=True)
        observed = read_observations(series, scenario, query)
        method = Method(
            starts=STARTS.read(query),
            seed=SEED.read(query),
            errors=ERRORS.read(query),
            sample=SAMPLE.read(query) == "on",
            until=UNTIL.optional(query),
        )
        if RUN.given(query) and not FREE.read(query):  # the page's button, with nothing ticked
            free = choose_quantities(observed.dating(scenario), observed, method)
            observed = replace(observed, warnings=(*observed.warnings, CAUTION))
        else:
            free = read_free(scenario, observed, query)
        return cls(observed.dating(scenario), series, observed, free, method, SOURCE.read(query))

    def run(self) -> Fit:
        return fit(self.scenario, self.observed, self.free, self.method)

    def covers(self) -> str:
        """Such as "Deaths (Ohio), January 2015 to June 2021"."""
        until = self.method.until
        items = self.observed.series
        rows = [
            item.rows if until is None else item.rows[is_fitted(item.t, until)] for item in items
        ]
        first = min(each.min() for each in rows if each.size)
        last = max(each.max() for each in rows if each.size)
        columns = list_some(list(dict.fromkeys(item.column for item in items)))
        selection = f" ({self.series.selection})" if self.series.selection else ""
        span = f"{time_text(self.series, first)} to {time_text(self.series, last)}"
        return f"{columns}{selection}, {'' if self.observed.clock.start else 'times '}{span}"

    def adoption(self, result: Fit) -> Pairs:
        """The fields that make the fit the baseline, beyond those of the fitted scenario."""
        values = tuple(estimate.value for estimate in result.estimates.values())
        rows = tuple(map(tuple, result.draws.tolist()))
        adopted = Adopted(
            baseline=result.scenario,
            estimates=result.estimates,
            draws=Draws(tuple(result.estimates), values, rows) if rows else None,
            sampled=result.posterior is not None,
            source=self.source,
            covers=self.covers(),
            warnings=result.warnings,
            tests=tuple(each.sentence for each in result.holdouts),
        )
        pairs = adopted.pairs()
        if self.observed.people:
            pairs.append((PEOPLE.name, exact(min(max(self.observed.people, 1), PEOPLE.high))))
        if self.observed.population:
            pairs.append((POPULATION.name, self.observed.population))
        return pairs

    def answer(self) -> Answer:
        result = self.run()
        json = {
            "estimates": {name: asdict(estimate) for name, estimate in result.estimates.items()},
            "notes": self.series.notes + self.observed.notes,
            "series": [
                {"column": item.column, "t": item.t, "observed": item.values, "fitted": fitted}
                for item, fitted in zip(self.observed.series, result.predictions, strict=True)
            ],
            "query": encode(result.scenario.pairs() + self.adoption(result)),
        }
        rows: list[list[Cell]] = [
            [name, estimate.value, estimate.low, estimate.high]
            for name, estimate in result.estimates.items()
        ]
        columns = ["quantity", "value", "low", "high"]
        return Answer(json | _extras(result), lambda: ResultTable(columns, rows), result.warnings)


def _extras(result: Fit) -> Json:
    json: Json = {}
    if r0 := r0_estimate(result):
        json["R0"] = asdict(r0)
    if result.dispersions:
        json["dispersion"] = result.dispersions
    if result.holdouts:
        json["holdout"] = [asdict(each) | {"text": each.sentence} for each in result.holdouts]
    if posterior := result.posterior:
        json["sampler"] = {
            "converged": not posterior.unsettled(),
            "r_hat": float(posterior.r_hat.max()),
            "effective_draws": round(float(posterior.effective_draws.min())),
        }
    return json
