"""The fields of a link or a form, read with messages that name the field."""

from collections.abc import Collection, Iterable
from urllib.parse import parse_qsl, quote, urlencode

from models.base import limits
from models.base.arrays import Values
from models.base.numbers import allowed_range, check_range, parse_number, parse_numbers, quoted
from models.base.wording import suggestion
from models.errors import InputError

Pairs = list[tuple[str, str]]

# Added to links by mail and social sites, and ignored.
TRACKING_PREFIX = "utm_"
TRACKING_FIELDS = frozenset(
    {"fbclid", "gclid", "dclid", "gbraid", "wbraid", "msclkid", "yclid", "twclid", "ttclid"}
    | {"igshid", "mc_cid", "mc_eid", "_ga", "_gl", "_hsenc", "_hsmi", "mkt_tok", "li_fat_id"}
)


def is_tracking(name: str) -> bool:
    return name.startswith(TRACKING_PREFIX) or name in TRACKING_FIELDS


def encode(pairs: Iterable[tuple[str, str]]) -> str:
    return urlencode(list(pairs), safe=":,/", quote_via=quote)


class Query:
    """Notes which of its fields are read, so that an answer can name those that were not."""

    def __init__(self, source: str | Iterable[tuple[str, str]] = ()) -> None:
        pairs = parse_qsl(source, keep_blank_values=True) if isinstance(source, str) else source
        self.pairs: Pairs = [pair for pair in pairs if not is_tracking(pair[0])]
        limits.require(len(self.pairs), limits.FIELDS, "fields", "request")
        self._entries: dict[str, list[str]] = {}
        for name, value in self.pairs:
            self._entries.setdefault(name, []).append(value)
        self._read: set[str] = set()

    def __contains__(self, name: str) -> bool:
        return name in self._entries

    def __str__(self) -> str:
        return encode(self.pairs)

    def require_known(
        self, known: Collection[str], repeatable: Collection[str] = ("change",)
    ) -> None:
        for name in self._entries:
            if name not in known:
                hint = suggestion(name, sorted(known))
                raise InputError(f"{quoted(name)} is not a field here.{hint}", name)
            if name not in repeatable:
                self._require_once(name)

    def _require_once(self, name: str) -> None:
        count = len(self._entries.get(name, ()))
        if count > 1:
            raise InputError(f"{name} is given {count} times; give it once.", name)

    @staticmethod
    def missing(name: str, meaning: str) -> InputError:
        return InputError(f"The field {name} is needed. {meaning}.", name)

    def unread(self) -> list[str]:
        return [name for name in self._entries if name not in self._read]

    def without(self, *names: str) -> "Query":
        return Query(pair for pair in self.pairs if pair[0] not in names)

    def updated(self, other: "Query") -> "Query":
        return Query([*self.without(*other._entries).pairs, *other.pairs])

    def all(self, name: str) -> list[str]:
        self._read.add(name)
        return self._entries.get(name, [])

    def text(self, name: str, default: str = "", longest: int | None = None) -> str:
        entries = self.all(name) or [default]
        self._require_once(name)
        if longest is not None:
            limits.require(len(entries[0]), longest, "characters", name)
        return entries[0]

    def choice(self, name: str, choices: Collection[str], default: str) -> str:
        value = self.text(name, default)
        if name in self and value not in choices:
            allowed = ", ".join(choice for choice in choices if choice) or "nothing"
            raise InputError(f"{name} cannot be {quoted(value)}. Allowed: {allowed}.", name)
        return value

    def number(self, name: str, default: float, low: float, high: float) -> float:
        value = self.optional_number(name, low, high)
        return default if value is None else value

    def optional_number(self, name: str, low: float, high: float) -> float | None:
        if name not in self:
            return None
        value = parse_number(self.text(name), name, allowed_range(low, high))
        return check_range(value, low, high, name, name)

    def integer(self, name: str, default: int, low: int, high: int) -> int:
        if name not in self:
            return default
        allowed = f"Allowed: a whole number from {low:,} to the limit of {high:,}."
        value = parse_number(self.text(name), name, allowed)
        if not (value.is_integer() and low <= value <= high):
            raise InputError(f"{name} cannot be {quoted(self.text(name))}. {allowed}", name)
        return int(value)

    def numbers(self, name: str, default: Values, most: int) -> Values:
        return parse_numbers(self.text(name), name, most) if name in self else default

    def names(self, name: str) -> tuple[str, ...]:
        listed = (part.strip() for part in self.text(name).split(","))
        return tuple(dict.fromkeys(filter(None, listed)))


def page_link(address: str, query: Query) -> str:
    """A link to a page. Long ones keep their fields behind `#`, which no server has to accept."""
    fields = str(query)
    if not fields:
        return address
    return f"{address}{'#' if len(fields) > limits.LINK_IN_QUERY else '?'}{fields}"
