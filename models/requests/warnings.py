"""What must be said beside any result of a scenario, and in what order."""

from collections.abc import Iterable

from models.analysis.trajectory import late_change_notes
from models.scenario import Scenario


def all_warnings(scenario: Scenario, of_result: Iterable[str] = ()) -> list[str]:
    """An intervention after the horizon comes first: without it, the rest looks like no effect."""
    return list(dict.fromkeys([*late_change_notes(scenario), *of_result, *scenario.model.notes]))
