"""The kinds of field that a link holds. Each knows its name, default, limits and help.

The fields themselves are declared in `models/requests`, beside the request that reads them.
"""

from collections.abc import Collection, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, ClassVar

from models.base import limits
from models.base.arrays import Values
from models.base.numbers import check_range, exact
from models.base.query import Query, is_tracking

# Every other field has a dot. A name in a typed model cannot, so a field added later never
# collides with a parameter in a model that somebody has stored.
UNDOTTED = frozenset(
    {"t_end", "order", "solver", "h", "variant", "view", "change", "model", "affected"}
    | {"times", "vary", "values", "from", "to", "samples", "spread", "seed"}
    | {"population", "runs", "dt", "data", "free", "observe"}
)
_NUMBER_LENGTH = 40  # room for one entry of a list

Schema = dict[str, Any]


def parameter_field(name: str) -> str:
    """A typed model may call a parameter `h` or `order`; links then call it `par.h`."""
    return f"par.{name}" if name in UNDOTTED or is_tracking(name) else name


@dataclass(frozen=True, eq=False)
class Field:
    """`label`, `hint` and `size` are for its box or menu on the page; `help` is for the docs."""

    name: str
    label: str
    help: str
    _: KW_ONLY
    hint: str = ""
    size: int = 7
    longest: int = limits.FIELD_LENGTH

    repeatable: ClassVar[bool] = False

    def __post_init__(self) -> None:
        if "." not in self.name and self.name not in UNDOTTED:
            raise ValueError(f"The new field {self.name} needs a dot in its name.")

    @property
    def most_characters(self) -> int:
        """The length past which a link is refused, whether or not the field is read."""
        return max(self.longest, limits.FIELD_LENGTH)

    def given(self, query: Query) -> bool:
        return self.name in query

    def schema(self) -> Schema:
        """What is allowed, as JSON Schema."""
        return {"type": "string", "maxLength": self.longest}


@dataclass(frozen=True, eq=False)
class Text(Field):
    def read(self, query: Query, default: str = "") -> str:
        return query.text(self.name, default, self.longest)


@dataclass(frozen=True, eq=False)
class Names(Field):
    """Separated by commas."""

    def read(self, query: Query) -> tuple[str, ...]:
        return query.names(self.name)


@dataclass(frozen=True, eq=False)
class Upload(Field):
    """A file, or text that stands for one."""

    def schema(self) -> Schema:
        return {"type": "string", "format": "binary"}


@dataclass(frozen=True, eq=False)
class Choice(Field):
    """`choices` gives each value its label. Those that depend on the model are passed to `read`."""

    choices: Mapping[str, str] = field(default_factory=dict)
    default: str = ""

    def read(
        self, query: Query, choices: Collection[str] | None = None, default: str | None = None
    ) -> str:
        allowed = self.choices if choices is None else choices
        return query.choice(self.name, allowed, self.default if default is None else default)

    def schema(self) -> Schema:
        listed = {"enum": list(self.choices)} if self.choices else {}
        return {"type": "string"} | listed | ({"default": self.default} if self.default else {})


@dataclass(frozen=True, eq=False)
class Number(Field):
    """A default or bounds that depend on the model are passed to `read`."""

    low: float = -limits.VALUE
    high: float = limits.VALUE
    default: float | None = None

    def optional(self, query: Query, bounds: tuple[float, float] | None = None) -> float | None:
        return query.optional_number(self.name, *(bounds or (self.low, self.high)))

    def read(
        self, query: Query, default: float | None = None, bounds: tuple[float, float] | None = None
    ) -> float:
        for value in (self.optional(query, bounds), default, self.default):
            if value is not None:
                return value
        raise query.missing(self.name, self.help)

    def schema(self) -> Schema:
        default = {} if self.default is None else {"default": self.default}
        return {"type": "number", "minimum": self.low, "maximum": self.high} | default


@dataclass(frozen=True, eq=False)
class Integer(Field):
    low: int = 0
    high: int = limits.SEED
    default: int | None = None

    def read(self, query: Query, default: int | None = None) -> int:
        default = self.default if default is None else default
        if default is None and not self.given(query):
            raise query.missing(self.name, self.help)
        return query.integer(self.name, default or 0, self.low, self.high)

    def schema(self) -> Schema:
        default = {} if self.default is None else {"default": self.default}
        return {"type": "integer", "minimum": self.low, "maximum": self.high} | default


@dataclass(frozen=True, eq=False)
class Numbers(Field):
    """A list of at most `most` numbers in one field."""

    most: int = limits.FAMILY

    @property
    def most_characters(self) -> int:
        return max(self.most * _NUMBER_LENGTH, limits.FIELD_LENGTH)

    def read(self, query: Query, default: Values = ()) -> Values:
        return query.numbers(self.name, default, self.most)

    def within(self, values: Values, bounds: tuple[float, float], what: str) -> Values:
        return tuple(check_range(value, *bounds, what, self.name) for value in values)

    @staticmethod
    def text(values: Values) -> str:
        return "; ".join(map(exact, values))

    def schema(self) -> Schema:
        return {"type": "array", "items": {"type": "number"}, "maxItems": self.most}


@dataclass(frozen=True, eq=False)
class Repeated(Field):
    """A field that may stand in the link `most` times. `counted` names its entries."""

    most: int = limits.FIELDS
    counted: str = "entries"

    repeatable: ClassVar[bool] = True

    def read(self, query: Query) -> list[str]:
        entries = query.all(self.name)
        limits.require(len(entries), self.most, self.counted, self.name)
        return entries

    def schema(self) -> Schema:
        return {"type": "array", "items": super().schema(), "maxItems": self.most}
