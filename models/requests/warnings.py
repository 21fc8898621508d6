"""What must be said beside any result of a scenario, and in what order."""

from collections.abc import Iterable

from models.analysis.trajectory import late_change_notes
from models.base.query import Query
from models.requests.adopted import fit_warnings
from models.scenario import Scenario


def all_warnings(
    scenario: Scenario, of_result: Iterable[str] = (), query: Query | None = None
) -> list[str]:
    """An intervention after the horizon comes first: without it, the rest looks like no effect.

    The link's `query` brings in the warnings of a fit that the scenario rests on.
    """
    of_fit = [] if query is None else fit_warnings(scenario, query)
    said = [*late_change_notes(scenario), *of_result, *of_fit, *scenario.model.notes]
    return list(dict.fromkeys(said))
