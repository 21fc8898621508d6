"""Who is affected in a typed model, and which parameters are levers, read from its rates.

Nothing here looks at how a rate is spelled. Each is evaluated with one group present and then with
two, which shows who drives it, through any definitions, and leaves out those who only swell a
total.
"""

import re
from dataclasses import dataclass

import numpy as np

from models.base.arrays import Array, Mask
from models.model import Model

_MOMENTS = (0.0, 3.1, 31.0, 310.0)
_DEATH = re.compile(r"death|dead|\bdie|mortal|overdose|fatal", re.IGNORECASE)
_RECOVERY = re.compile(r"recover|treat|quit|cessation|rehab|remission", re.IGNORECASE)
_DEATH_TALLY = re.compile(r"(?:cum_?)?(?:O?D(?:\d+|_\w+)?|deaths?|dead)", re.IGNORECASE)
_POPULATION = re.compile(r"N(?:_?0|_?tot(?:al)?)?|[Pp]op(?:ulation)?")
_MORTALITY = re.compile(r"mu(?:_?[A-Za-z0-9])?|death\w*|mort\w*")


@dataclass(frozen=True)
class Affected:
    """`people` leaves out what is made rather than entered, such as a supply of drugs.

    `question` is for the author, where the text allows another reading.
    """

    names: tuple[str, ...]
    people: tuple[str, ...]
    question: str = ""


class _Rates:
    """A model's rates among a few people, with every parameter switched on."""

    def __init__(self, model: Model) -> None:
        self.model, self.size = model, len(model.compartments)
        values = np.array([value or 0.5 for value in model.values])
        self.values = values * np.random.default_rng(0).uniform(0.9, 0.99, len(values))
        self.few = 1e-3 * (sum(model.start) or 1.0) / self.size
        one = np.eye(self.size) * self.few
        self.alone = self.at(one)
        self.paired = self.at(one[:, None] + 0.1 * one[None])  # many of the first, fewer second
        self.sources = [model.index(f.source) if f.source else None for f in model.flows]
        self.targets = [model.index(f.target) if f.target else None for f in model.flows]

    def at(self, states: Array, values: Array | None = None) -> Array:
        """Summed over several moments, as a rate may be switched on for only part of the time."""
        system, values = self.model.system, self.values if values is None else values
        moments = _MOMENTS if system.depends_on_time else (0.0,)
        rates = [system.at(moment).rates()(states, values) for moment in moments]
        return np.nan_to_num(rates, posinf=0, neginf=0).sum(axis=0)

    def needs_two(self, flow: int) -> bool:
        return not self.alone[:, flow].any() and bool(self.paired[..., flow].any())

    def drivers(self, flow: int, source: int) -> Mask:
        """The others whose presence makes more people take this flow."""
        raised = self.paired[source, :, flow] > self.alone[source, flow] * (1 + 1e-9) + 1e-300
        return raised & (np.arange(self.size) != source)


@dataclass(frozen=True)
class _Contact:
    source: int
    target: int
    drivers: Mask


def _reach(edges: Mask, sources: Mask, blocked: Mask) -> Mask:
    reached = sources.copy()
    while (fresh := edges[reached].any(axis=0) & ~reached & ~blocked).any():
        reached |= fresh
    return reached


class _Network:
    """`unprompted[a, b]` holds where people in a lead to people in b with nobody else there."""

    def __init__(self, rates: _Rates) -> None:
        self.rates, size = rates, rates.size
        self.unprompted, self.joined = np.zeros((2, size, size), bool)
        self.born = np.zeros(size, bool)
        flows = list(enumerate(zip(rates.sources, rates.targets, strict=True)))
        for flow, (source, target) in flows:
            makers = rates.alone[:, flow] > 0
            if source is not None and target is not None:
                self.unprompted[source, target] |= makers[source]
                self.joined[source, target] = self.joined[target, source] = True
            elif target is not None and makers[target]:
                self.born[target] = True
            elif target is not None:
                self.unprompted[makers, target] = True
        self.contacts = []
        for flow, (source, target) in flows:
            if source is None and rates.needs_two(flow):
                # Recruitment written as a gain here and a loss elsewhere.
                source = self.most_at_risk(rates.paired[..., flow].max(axis=1) > 0)
            if source is not None and target is not None and source != target:
                self.joined[source, target] = self.joined[target, source] = True
                if (drivers := rates.drivers(flow, source)).any():
                    self.contacts.append(_Contact(source, target, drivers))

    def most_at_risk(self, among: Mask) -> int:
        start = self.rates.model.start
        return max(np.flatnonzero(among).tolist(), key=lambda at: (self.born[at], start[at]))

    def roots(self) -> Mask:
        """In each population, the compartment that a world without addiction would fill."""
        size = self.rates.size
        roots, nobody = np.zeros((2, size), bool)
        exposed = np.isin(np.arange(size), [contact.source for contact in self.contacts])
        while exposed.any():
            roots[self.most_at_risk(exposed)] = True
            exposed &= ~_reach(self.joined, roots, nobody)
        return roots

    def recruitment(self, at_risk: Mask, roots: Mask) -> tuple[Mask, Mask]:
        """Where contact takes those at risk, and who makes that contact."""
        entries, drivers = np.zeros((2, self.rates.size), bool)
        contacts = [each for each in self.contacts if at_risk[each.source]]
        anyone = np.any([contact.drivers for contact in contacts], axis=0) & ~roots
        # Contact may also warn people off. It recruits if those whom it moves go on to spread it.
        spreading = _reach(self.unprompted.T, anyone, roots)
        for contact in [each for each in contacts if spreading[each.target]] or contacts:
            entries[contact.target] = True
            drivers |= contact.drivers
        return entries, drivers


def infer_affected(model: Model) -> Affected:
    """Those who recruit, and all who can come to do so without new contact."""
    network, names = _Network(_Rates(model)), np.array(model.compartment_names)
    if not network.contacts:
        return _without_contact(network)
    roots = at_risk = network.roots()
    for _ in names:
        entries, drivers = network.recruitment(at_risk | roots, roots)
        downstream = _reach(network.unprompted, entries & ~roots, roots)
        taken = (entries | (drivers & downstream)) & ~roots
        at_risk = _reach(network.unprompted, (roots | network.born) & ~taken, taken)
    recruiters = drivers & ~at_risk
    affected = _reach(network.unprompted.T, recruiters, at_risk)
    affected &= _reach(network.unprompted | network.joined, entries, at_risk) | recruiters
    if not affected.any():
        affected = entries

    # They spread it without having been recruited, or spread something among the affected.
    doubtful = drivers & (at_risk | ~downstream)
    doubtful |= affected & ~entries & network.unprompted[at_risk].any(axis=0)
    for contact in network.contacts:
        if affected[contact.source] and contact.drivers[contact.target]:
            doubtful[contact.target] |= not affected[contact.target]
    chosen, question = names[affected].tolist(), ""
    if (doubtful := doubtful & ~roots).any():
        question = (
            f"Should {_listed(names[doubtful].tolist())} count as affected? The text does not "
            f"settle it; {_listed(chosen)} {'is' if len(chosen) == 1 else 'are'} counted for now."
        )
    people = names[affected & network.joined.any(axis=0)].tolist()
    return Affected(tuple(chosen), tuple(people or chosen), question)


def _without_contact(network: _Network) -> Affected:
    rates, names = network.rates, np.array(network.rates.model.compartment_names)
    pairs = zip(rates.sources, rates.targets, strict=True)
    inner = [(source, target) for source, target in pairs if None not in (source, target)]
    if not inner:
        first = next((target for target in rates.targets if target is not None), 0)
        affected = np.arange(rates.size) == first
    else:
        root, entry = (np.arange(rates.size) == end for end in inner[0])
        onward = _reach(network.unprompted, entry, root)
        affected = onward & _reach(network.unprompted.T, entry, root)
    chosen, question = names[affected].tolist(), ""
    # Of two groups, one that people return to is the one at risk. Otherwise both may be stages.
    if rates.size > 2 or (inner and not network.unprompted[affected][:, ~affected].any()):
        question = (
            "Which compartments are the affected ones? No flow depends on contact, so the text "
            f"does not settle it; {_listed(chosen)} {'is' if len(chosen) == 1 else 'are'} counted "
            "for now."
        )
    return Affected(tuple(chosen), tuple(chosen), question)


def _listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def vital_parameters(model: Model) -> set[str]:
    """Those that set births, deaths or the size of the population: no way to end addiction."""
    rates = _Rates(model)
    state = np.linspace(0.5, 1.5, rates.size) * rates.few
    nudged = rates.values * (1 + 1e-3 * np.eye(len(rates.values)))
    before = rates.at(state)
    effects = (rates.at(state[None], nudged) - before).reshape(len(nudged), len(model.flows))
    births, exits, deaths = np.zeros((3, len(model.flows)), bool)
    sources = {flow.source for flow in model.flows}
    for index, flow in enumerate(model.flows):
        label = model.compartments[model.index(flow.target)].label if flow.target else ""
        buried = flow.target not in sources and bool(
            _DEATH_TALLY.fullmatch(flow.target) or _DEATH.search(label)
        )
        deaths[index] = buried or bool(_DEATH.search(flow.label.replace("_", " ")))
        if not rates.needs_two(index):
            births[index] = not flow.source and rates.alone[rates.targets[index], index] != 0
            exits[index] = not flow.target and not _RECOVERY.search(flow.label)

    def moves(effect: Array, flows: Mask) -> bool:
        return bool(abs(effect[flows].sum()) > 1e-9 * np.abs(effect[flows]).sum())

    vital = set()
    for parameter, effect in zip(model.parameters, effects, strict=True):
        touched = {model.flows[flow].source for flow in np.flatnonzero(effect)}
        if (
            moves(effect, births)
            or moves(effect, deaths)
            or (moves(effect, exits) and not _RECOVERY.search(parameter.label))
            or _DEATH.search(parameter.label)
            or _POPULATION.fullmatch(parameter.name)
            # Deaths that are replaced by births are written as returns to those at risk.
            or (_MORTALITY.fullmatch(parameter.name) and len(touched) > 1)
        ):
            vital.add(parameter.name)
    return vital
