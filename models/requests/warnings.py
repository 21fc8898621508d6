"""What must be said beside any result of a scenario, and in what order."""

from collections.abc import Iterable

from models.analysis.trajectory import late_change_notes
from models.base.cache import cached
from models.base.query import Query
from models.model import Model
from models.model.roles import infer_affected
from models.requests.adopted import fit_warnings
from models.scenario import Scenario


@cached
def _question(model: Model) -> str:
    return infer_affected(model).question


def open_question(model: Model, query: Query) -> str:
    """Who is affected, where a typed model leaves that open and the link does not say."""
    return _question(model) if model.text and not query.names("affected") else ""


def all_warnings(
    scenario: Scenario, of_result: Iterable[str] = (), query: Query | None = None
) -> list[str]:
    """An intervention after the horizon comes first: without it, the rest looks like no effect.

    The link's `query` brings in the warnings of a fit that the scenario rests on, and any
    doubt about who is affected.
    """
    of_fit = [] if query is None else fit_warnings(scenario, query)
    said = [*late_change_notes(scenario), *of_result, *of_fit, *scenario.model.notes]
    if query is not None and (question := open_question(scenario.model, query)):
        said.append(question)
    return list(dict.fromkeys(said))
