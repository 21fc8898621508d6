"""What a paper brings besides its model: its story, presets, printed claims and a lesson."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from models.data.dataset import Dataset
from models.model import Model
from models.scenario import Scenario

Verdict = Literal["agrees", "differs", "explained"]


@dataclass(frozen=True)
class Citation:
    authors: str
    title: str
    details: str

    def __str__(self) -> str:
        return f"{self.authors}, “{self.title}”, {self.details}."


@dataclass(frozen=True)
class Preset:
    """`ours` says which of the values are not in the paper."""

    id: str
    title: str
    caption: str
    query: str
    ours: str


@dataclass(frozen=True)
class Check:
    """A printed claim beside the value computed now; `query` is the scenario that shows it."""

    claim: str
    printed: str
    computed: str
    verdict: Verdict
    note: str
    query: str


@dataclass(frozen=True)
class LessonStep:
    """The step opens on `query`. The learner predicts, then applies `move`, then reads on."""

    title: str
    query: str
    predict: str
    action: str
    move: str
    explain: str


@dataclass(frozen=True)
class Remarks:
    """What must stand beside the headline answer: named figures, and cautions."""

    figures: tuple[tuple[str, str], ...] = ()
    cautions: tuple[str, ...] = ()


@dataclass(frozen=True)
class PrintedSteps:
    """A paper's own tables of its first Runge-Kutta stages and steps, by compartment."""

    stages: Mapping[str, Sequence[str]]
    steps: Mapping[str, Sequence[str]]


@dataclass(frozen=True)
class Paper:
    """The first of `models` is the default; `variants` names each reading if there are several.

    `treatment` is the parameter that "expand treatment" raises.
    """

    models: tuple[Model, ...]
    title: str
    question: str
    feature: str
    citation: Citation
    assumptions: tuple[str, ...]
    caveats: tuple[str, ...]
    treatment: str
    presets: tuple[Preset, ...]
    checks: Callable[[], list[Check]]
    lesson: tuple[LessonStep, ...]
    variants: Mapping[str, str] = field(default_factory=dict)
    remarks: Callable[[Scenario], Remarks] = lambda scenario: Remarks()
    printed_steps: PrintedSteps | None = None
    regions: Mapping[str, str] = field(default_factory=dict)  # the paper's names for regimes
    datasets: tuple[Dataset, ...] = ()  # only where the model was fitted to data

    @property
    def id(self) -> str:
        return self.models[0].id
