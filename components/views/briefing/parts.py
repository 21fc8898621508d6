"""What a briefing holds, as plain text and chart descriptions. The HTML and the slides show it."""

from dataclasses import dataclass, field

from components.charts.spec import Panel
from models.base.clock import Clock
from models.base.result_table import ResultTable


@dataclass(frozen=True)
class KeyNumber:
    value: str
    meaning: str
    range: str = ""


@dataclass(frozen=True)
class Picture:
    """With a `clock`, the chart runs across time."""

    title: str
    panel: Panel
    caption: str = ""
    clock: Clock | None = None


@dataclass(frozen=True)
class Entry:
    """One scenario's cell of a row. `change` is from the baseline."""

    value: str
    change: str = ""
    range: str = ""


@dataclass(frozen=True)
class Options:
    """The scenarios side by side: each row has an entry for each of the `names`."""

    names: list[str]
    rows: dict[str, list[Entry]]
    remarks: list[str]
    cost_rows: dict[str, list[Entry]] = field(default_factory=dict)
    plane: Picture | None = None
    cost_findings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Appendix:
    picture: Picture | None
    assumptions: list[str]
    parameters: ResultTable
    details: list[str]


@dataclass(frozen=True)
class Briefing:
    """`basis` says whether the model was fitted. `alerts` must be read before the answer."""

    title: str
    basis: str
    alerts: list[str]
    answer: str
    numbers: list[KeyNumber]
    notes: str
    picture: Picture
    options: Options
    sureness: list[str]
    risks: list[str]
    appendix: Appendix
    link: str
