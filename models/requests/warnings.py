"""What must be said beside any result of a scenario, and in what order."""

from collections.abc import Iterable

from models.scenario import Scenario


def late_change_notes(scenario: Scenario) -> list[str]:
    return [
        f"“{change.sentence(scenario.model)}” begins at or after the horizon, so the time "
        "series does not show it."
        for change in scenario.changes
        if change.time >= scenario.t_end
    ]


def all_warnings(scenario: Scenario, of_result: Iterable[str] = ()) -> list[str]:
    """An intervention after the horizon comes first: without it, the rest looks like no effect."""
    return list(dict.fromkeys([*late_change_notes(scenario), *of_result, *scenario.model.notes]))
