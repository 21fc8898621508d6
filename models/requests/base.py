"""What a request is read from, and what the API answers it with."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from models.base.arrays import Array
from models.base.fields import Field
from models.base.query import Query
from models.base.result_table import ResultTable
from models.model import Model
from models.scenario import Scenario

Json = dict[str, Any]


@dataclass(frozen=True)
class Inputs:
    """`address` is the page's full URL without its query. `data` is an uploaded table."""

    scenario: Scenario
    query: Query
    address: str = ""
    data: bytes | None = None

    @property
    def model(self) -> Model:
        return self.scenario.model


@dataclass(frozen=True)
class Answer:
    """`table` is only built for CSV. The API adds the scenario's own warnings to these.

    `scenario` is the one that was run, where the request changed the link's.
    """

    json: Json
    table: Callable[[], ResultTable]
    warnings: Iterable[str] = ()
    scenario: Scenario | None = None


class Analysis(ABC):
    """A request that the API answers at `/api/<model>/<name>.json` and `.csv`.

    `fields` are those that `read` may use, beyond the scenario's. `returns` lists the keys of the
    JSON for the docs, which also take the first line of the class's docstring.
    """

    name: ClassVar[str]
    returns: ClassVar[str]
    fields: ClassVar[tuple[Field, ...]] = ()

    @classmethod
    @abstractmethod
    def read(cls, inputs: Inputs) -> Self:
        """Quick, and free of solving: a view's options are shown before its result."""

    @abstractmethod
    def answer(self) -> Answer: ...


def by_compartment(model: Model, states: Array) -> dict[str, Array]:
    """The columns of `states` by name. Any further columns are left out."""
    return dict(zip(model.compartment_names, np.ascontiguousarray(states.T), strict=False))
