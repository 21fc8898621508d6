"""Flows from differential equations: a term that one equation loses and another gains is a flow.

Whole terms are matched first, so that a rate keeps the form its author gave it. What is left is
multiplied out and matched again. However the terms pair up, the flows add up to the equations.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from models.base import budget
from models.formats.trees import apply, joined
from models.language.expression import Expression, Operation, names, to_text

_MOST_TERMS = 64  # a product that would multiply out to more is left as it is

Key = tuple[tuple[str, int], ...]


@dataclass(frozen=True)
class Move:
    source: str
    target: str
    rate: Expression


@dataclass(frozen=True)
class _Term:
    size: Fraction
    above: tuple[Expression, ...] = ()
    below: tuple[Expression, ...] = ()

    def times(self, other: "_Term") -> "_Term":
        return _Term(self.size * other.size, self.above + other.above, self.below + other.below)

    @cached_property
    def key(self) -> Key:
        """Equal for terms that differ only in size and in the order of their factors."""
        powers = Counter(map(_spelling, self.above))
        powers.subtract(map(_spelling, self.below))
        return tuple(sorted((factor, power) for factor, power in powers.items() if power))

    @property
    def magnitude(self) -> Expression:
        size = abs(self.size)
        top, bottom = float(size), 1.0
        if Fraction(repr(top)) != size and max(size.numerator, size.denominator) < 2**53:
            top, bottom = float(size.numerator), float(size.denominator)
        product = joined("*", (top, *self.above), 1.0)
        return joined("/", (product, *self.below, bottom), 1.0)


def _spelling(factor: Expression) -> str:
    if isinstance(factor, Operation) and factor.operator in ("+", "-"):
        return str(sorted((term.key, term.size) for term in _whole_terms(factor)))
    return to_text(factor)


def _product(tree: Expression) -> _Term:
    if isinstance(tree, float):
        return _Term(Fraction(repr(tree))) if 1e-30 < tree < 1e30 else _Term(Fraction(1), (tree,))
    if isinstance(tree, Operation):
        first, last = tree.operands[0], tree.operands[-1]
        if tree.operator == "neg":
            return _Term(Fraction(-1)).times(_product(first))
        if tree.operator == "*":
            return _product(first).times(_product(last))
        if tree.operator == "/":
            divisor = _product(last)
            return _product(first).times(_Term(1 / divisor.size, divisor.below, divisor.above))
    return _Term(Fraction(1), (tree,))


def _whole_terms(tree: Expression, sign: int = 1) -> list[_Term]:
    if isinstance(tree, Operation) and tree.operator in ("+", "-", "neg"):
        last = _whole_terms(tree.operands[-1], sign if tree.operator == "+" else -sign)
        return last if tree.operator == "neg" else _whole_terms(tree.operands[0], sign) + last
    return [] if tree == 0.0 else [_Term(Fraction(sign)).times(_product(tree))]


def _sum(terms: list[_Term]) -> Expression:
    first, *others = sorted(terms, key=lambda term: term.size < 0)
    total = first.magnitude if first.size > 0 else apply("neg", first.magnitude)
    for term in others:
        total = apply("+" if term.size > 0 else "-", total, term.magnitude)
    return total


def _leading(terms: list[_Term]) -> _Term:
    """Of `x - p*x`, the `x`: what the rest takes a share of."""
    return min(terms, key=lambda term: (len(term.above), term.size < 0))


@dataclass(eq=False)
class _Entry:
    """A term of one compartment's equation, without its sign; `parts` is it multiplied out."""

    compartment: str
    rate: Expression
    parts: list[_Term]


class _Matcher:
    def __init__(self, compartments: Collection[str], sums: Mapping[str, Expression]) -> None:
        self.compartments = compartments
        self.sums = sums
        self.moves: list[Move] = []

    def multiplied_out(self, term: _Term, keep_shares: bool, depth: int = 0) -> list[_Term]:
        budget.check()
        terms = [replace(term, above=())]
        for factor in term.above:
            parts = [_Term(Fraction(1), (factor,))]
            inner = self.sums.get(factor, factor) if isinstance(factor, str) else factor
            summed = isinstance(inner, Operation) and inner.operator in ("+", "-")
            if summed and depth < 3 and not (keep_shares and self.is_share(inner)):
                opened = _whole_terms(inner)
                if 0 < len(terms) * len(opened) <= _MOST_TERMS:
                    parts = [
                        part
                        for each in opened
                        for part in self.multiplied_out(each, keep_shares, depth + 1)
                    ]
            if len(terms) * len(parts) > _MOST_TERMS:
                return [term]
            terms = [left.times(right) for left in terms for right in parts]
        return terms

    def keys(self, term: _Term) -> list[Key]:
        return [part.key for part in self.multiplied_out(term, keep_shares=False)]

    def is_share(self, tree: Expression) -> bool:
        """A factor such as `1 - p`, which is one rate and not a gain beside a loss."""
        first, *others = _whole_terms(tree) or [_Term(Fraction(0))]
        fixed = not any(name in self.compartments for name in names(tree))
        return fixed and not first.above and all(term.size < 0 for term in others)

    def pair_equals(self, terms: list[tuple[str, _Term]]) -> Iterator[tuple[str, _Term]]:
        """Make a flow of each gain that equals a loss, and give back the other terms."""
        losses = defaultdict(list)
        for place, (_, term) in enumerate(terms):
            if term.size < 0:
                losses[term.key, -term.size].append(place)
        paired = set()
        for place, (target, term) in enumerate(terms):
            others = [at for at in losses.get((term.key, term.size), ()) if terms[at][0] != target]
            if others:
                partner = max(others, key=lambda at: terms[at][0] in term.above)
                losses[term.key, term.size].remove(partner)
                paired |= {place, partner}
                self.moves.append(Move(terms[partner][0], target, term.magnitude))
        return (entry for place, entry in enumerate(terms) if place not in paired)

    def pair_shares(self, terms: list[tuple[str, _Term]]) -> list[Move]:
        """Split losses among gains, as `k*E` into `p*k*E` and `(1 - p)*k*E`. Give back the rest."""
        gains: list[_Entry] = []
        losses: list[_Entry] = []
        for compartment, term in terms:
            parts = self.multiplied_out(replace(term, size=abs(term.size)), keep_shares=False)
            (gains if term.size > 0 else losses).append(_Entry(compartment, term.magnitude, parts))
        for gain in sorted(gains, key=lambda entry: len(_leading(entry.parts).above)):
            budget.check()
            if any(self.take(gain, loss) for loss in losses):
                gains.remove(gain)
        return [Move("", gain.compartment, gain.rate) for gain in gains] + [
            Move(loss.compartment, "", loss.rate) for loss in losses if loss.parts
        ]

    def take(self, gain: _Entry, loss: _Entry) -> bool:
        """Take a gain out of a loss, if the loss holds it."""
        lead = _leading(gain.parts)
        held = sum(part.size for part in loss.parts if part.key == lead.key)
        if gain.compartment == loss.compartment or not 0 < lead.size <= held:
            return False
        rest: dict[Key, _Term] = {}
        for part in (*loss.parts, *(replace(part, size=-part.size) for part in gain.parts)):
            before = rest.get(part.key, replace(part, size=Fraction(0)))
            rest[part.key] = replace(before, size=before.size + part.size)
        parts = [part for part in rest.values() if part.size]
        if parts and (_leading(parts).size < 0 or len(parts) > _MOST_TERMS):
            return False
        self.moves.append(Move(loss.compartment, gain.compartment, gain.rate))
        loss.parts = parts
        loss.rate = _sum(parts) if parts else 0.0
        return True


def derive(
    equations: Mapping[str, Expression], sums: Mapping[str, Expression], most: int
) -> list[Move] | None:
    """The flows, or None if there are over `most` terms.

    `sums` holds definitions of parameters, such as `k = gamma + mu`, that may hide a partner.
    """
    matcher = _Matcher(equations.keys(), sums)
    whole = [(name, term) for name, tree in equations.items() for term in _whole_terms(tree)]
    if len(whole) > most:
        return None
    # A running total, which loses nobody, must not take the partner of a real compartment.
    losing = {name for name, term in whole if term.size < 0}
    left = list(matcher.pair_equals([entry for entry in whole if entry[0] in losing]))
    sought = {key for _, term in left if term.size > 0 for key in matcher.keys(term)}
    waiting: list[tuple[str, _Term]] = []
    for name, term in whole:
        if name not in losing:
            (left if sought.isdisjoint(matcher.keys(term)) else waiting).append((name, term))
    opened: list[tuple[str, _Term]] = []
    for name, term in sorted(
        [*matcher.pair_equals(left), *waiting], key=lambda e: e[0] not in losing
    ):
        opened += [(name, part) for part in matcher.multiplied_out(term, keep_shares=True)]
        if len(opened) > most:
            return None
    unpaired = matcher.pair_shares(list(matcher.pair_equals(opened)))
    order = {name: place for place, name in enumerate(equations)}
    births = [move for move in unpaired if not move.source]
    exits = [move for move in unpaired if move.source]
    return [*births, *sorted(matcher.moves, key=lambda move: order[move.source]), *exits]
