"""What the user must be told about how their text was read, in whole sentences."""

from collections import Counter
from collections.abc import Iterable

from models.base.numbers import exact
from models.formats.declarations import Declarations
from models.formats.formulas import Formulas
from models.formats.functions import INCOMPLETE
from models.formats.mends import Mend, listed
from models.formats.quantities import Quantities
from models.formats.terms import Move
from models.formats.timed_events import Timetable
from models.formats.trees import reached
from models.language.expression import Operation, names
from models.model import Flow


def _said(subjects: list[str], of_one: str, of_several: str) -> list[str]:
    """A sentence in which {} stands for the subjects, or none if there are none."""
    if not subjects:
        return []
    return [(of_one if len(subjects) == 1 else of_several).format(listed(subjects))]


def on_differences(found: Declarations) -> None:
    """Where a text has always meant one thing here, and means another to Antimony."""
    moved = [name for name in found.reacting if name not in found.boundary]
    for name in [name for name in moved if name in found.constants][:6]:
        found.notes.append(
            f"{name} is declared const, so Antimony would hold it fixed. Here its flows move it. "
            f"To hold it fixed, write ${name}."
        )
        found.mends.append(Mend(f"Hold {name} fixed", f"species ${name}"))
    titles = Counter(reaction.name for reaction in found.reactions if reaction.name)
    consequence = "Antimony would keep only the last of them. Here all of them count."
    found.notes += _said(
        [name for name, count in titles.items() if count > 1],
        f"Several flows are named {{}}. {consequence}",
        f"Several flows share each of the names {{}}. {consequence}",
    )
    found.notes += _said(
        [name for name in titles if name in found.values or name in found.rules],
        "{} names both a flow and a value. Antimony would take the value for that flow's rate. "
        "Here the two are kept apart.",
        "{} each name both a flow and a value. Antimony would take the value for that flow's "
        "rate. Here the two are kept apart.",
    )


def defined_as_printed(defined: list[str]) -> list[str]:
    difference = "as in a paper. In Antimony, = would keep the value at the start."
    return _said(
        defined,
        f"The formula for {{}} is taken to hold at all times, {difference}",
        f"The formulas for {{}} are taken to hold at all times, {difference}",
    )


def divided_reactions(divided: list[str]) -> list[str]:
    consequence = "The equations are the same, but in stochastic runs the parts happen separately."
    return _said(
        divided,
        f"One reaction ({{}}) was divided into several flows. {consequence}",
        f"Some reactions ({{}}) were each divided into several flows. {consequence}",
    )


def net_flows(moves: Iterable[Move]) -> list[str]:
    net = [
        f"{move.source} → {move.target}"
        for move in moves
        if move.source
        and isinstance(move.rate, Operation)
        and move.rate.operator == "-"
        and move.target in names(move.rate.operands[-1])
    ]
    advice = "R0, new cases and stochastic runs count only the difference. Write each direction as"
    return _said(
        net,
        f"The flow {{}} subtracts those who return, so {advice} its own flow.",
        f"The flows {{}} subtract those who return, so {advice} its own flow.",
    )


def on_reading(formulas: Formulas, derived: list[Flow]) -> list[str]:
    notes = _said(
        [f"{name} as {'*'.join(factors)}" for name, factors in formulas.products.items()],
        "Names that stand together were multiplied: {}.",
        "Names that stand together were multiplied: {}.",
    )
    if formulas.incomplete:
        notes.append(INCOMPLETE)
    if formulas.pi_line:
        notes.append(f"pi on line {formulas.pi_line} has no value of its own, so it is 3.14159….")
    return notes + _said(
        [
            f"{flow.rate if len(flow.rate) < 60 else flow.rate[:58] + '…'} "
            + (f"into {flow.target}" if flow.target else f"out of {flow.source}")
            for flow in derived
            if not (flow.source and flow.target)
        ],
        "One term has no partner in another equation, so it enters or leaves the model: {}.",
        "Some terms have no partner in another equation, so they enter or leave the model: {}.",
    )


def _on_starts(values: dict[str, float], unused: list[str], quantities: Quantities) -> None:
    found = quantities.found
    unstarted = [name for name in quantities.compartments if name not in values]
    for name in list(unstarted):
        spellings = (f"{name}0", f"{name}_0", f"{name}_init", f"{name}init", f"init_{name}")
        spare = {other.lower(): other for other in unused}
        if meant := next((spare[s.lower()] for s in spellings if s.lower() in spare), None):
            start = f"{name} = {exact(values[meant])}"
            found.notes.insert(  # first, as it can turn the headline
                0,
                f"{meant} is unused, and the text gives no start for {name}, so {name} starts at "
                f"0 unless you set it. If {meant} is its start, write {start}.",
            )
            found.mends.append(Mend(f"Write {start}", name, meant, found.line_of(meant)))
            unused.remove(meant)
            unstarted.remove(name)
    found.notes += _said(
        unstarted,
        "The text gives no start for {}, so it starts at 0 unless you set it.",
        "The text gives no start for {}, so they start at 0 unless you set them.",
    )


def _on_worked_out(values: dict[str, float], effective: set[str], quantities: Quantities) -> None:
    """Numbers that were worked out once do not follow the sliders of what they came from."""
    found = quantities.found
    formulas = quantities.values | quantities.rules
    worked_out = [name for name in values if names(quantities.values[name])]
    starts = [name for name in worked_out if name in quantities.compartments]
    behind = reached((quantities.values[name] for name in starts), formulas)
    found.notes += _said(
        [name for name in values if name in behind],
        "Starts were worked out once from the text's {}. Its slider does not move them.",
        "Starts were worked out once from the text's {}. Their sliders do not move those starts.",
    )
    held = [name for name in worked_out if name not in starts and name in effective]
    found.notes += _said(
        held,
        "{} was worked out once, from the text's starts, and keeps that value, as = means in "
        "Antimony. To make it follow the run, define it with :=.",
        "{} were worked out once, from the text's starts, and keep those values, as = means in "
        "Antimony. To make one follow the run, define it with :=.",
    )
    found.mends += [
        Mend(f"Let {name} follow the run", f"{name} :=", f"{name} =", found.line_of(name))
        for name in held[:6]
        if name not in found.constants
    ]


def on_values(
    values: dict[str, float], effective: set[str], quantities: Quantities, table: Timetable
) -> None:
    """`effective` holds the names that bear on a flow or an event."""
    found = quantities.found
    starts = (quantities.values.get(name, 0.0) for name in quantities.compartments)
    used = effective | reached(starts, quantities.values | quantities.rules)
    unused = [name for name in values if name not in used and name not in quantities.compartments]
    _on_starts(values, unused, quantities)
    found.notes += _said(
        unused,
        "{} is unused: no flow depends on it.",
        "{} are unused: no flow depends on them.",
    )
    _on_worked_out(values, effective, quantities)
    found.notes += _said(
        [name for name in table.schedules if name in effective],
        "Events set {}. Sliders and interventions reach it only until its first event.",
        "Events set {}. Sliders and interventions reach each only until its first event.",
    )
    timing = reached(table.frozen, quantities.values | quantities.rules)
    found.notes += _said(
        [name for name in values if name in timing],
        "Events that build on each other keep the text's times: {} does not move them.",
        "Events that build on each other keep the text's times: {} do not move them.",
    )
    found.notes += _said(
        table.idle,
        "The event {} never happens, because its trigger never turns from false to true.",
        "The events {} never happen, because their triggers never turn from false to true.",
    )
