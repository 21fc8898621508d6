"""Typed models: text to a `Model`, and any scenario back to text."""

from dataclasses import replace
from functools import lru_cache

from models.base import limits
from models.base.numbers import exact, quoted, round_up
from models.base.query import Pairs
from models.errors import InputError
from models.formats import antimony
from models.formats.antimony_export import for_editor
from models.model import Compartment, Model, Openings, Parameter
from models.model.roles import infer_affected, vital_parameters
from models.scenario import Scenario

ID = "custom"
HORIZON = 100.0
# Published shares are rounded, or put a few cases beside S = 1.
_ROUNDING = 1e-4

EXAMPLE = """\
-> S; Lambda           # new people at risk
S -> I; beta*S*I/N     # recruitment
I -> R; gamma*I        # recovery
S -> ; mu*S
I -> ; mu*I
R -> ; mu*R
N := S + I + R

beta = 0.3             # Influence to start
gamma = 0.08           # Recovery
mu = 0.02              # Natural deaths
Lambda = 20            # New people at risk

S = 990                # At risk
I = 10                 # With addiction
R = 0                  # In recovery
"""


def _parameter(name: str, value: float, label: str) -> Parameter:
    reach = min(round_up(3 * abs(value)), limits.VALUE)
    return Parameter(
        name,
        value,
        label,
        unit="",
        slider=(-reach if value < 0 else 0.0, reach),
        bounds=(-limits.VALUE if value < 0 else 0.0, limits.VALUE),
        lever=name,
        source="the model text",
    )


def _chosen(names: tuple[str, ...], compartments: list[str], field: str) -> tuple[str, ...]:
    for name in names:
        if name not in compartments:
            raise InputError(
                f"{quoted(name)} is not a compartment of this model. Choose from: "
                f"{', '.join(compartments)}.",
                field,
            )
    return tuple(name for name in compartments if name in names)


@lru_cache(maxsize=16)
def custom_model(source: str, affected: tuple[str, ...] = (), focus: tuple[str, ...] = ()) -> Model:
    """Without `affected`, they are inferred from the rates. `focus` defaults to them."""
    text = antimony.read(source)
    names = text.compartments
    parameters = [name for name in text.values if name not in names]
    model = Model(
        id=ID,
        compartments=tuple(
            Compartment(name, text.labels.get(name, ""), text.values.get(name, 0.0))
            for name in names
        ),
        parameters=tuple(
            _parameter(name, text.values[name], text.labels.get(name, "")) for name in parameters
        ),
        flows=tuple(text.flows),
        affected=(),
        focus=(),
        focus_label="",
        t_end=HORIZON,
        definitions=tuple(text.definitions.items()),
        text=source,
        events=tuple(text.events),
        notes=tuple(text.notes),
        shares=abs(sum(text.values.get(name, 0.0) for name in names) - 1) < _ROUNDING,
    )
    return _with_roles(
        model, _chosen(affected, names, "affected"), _chosen(focus, names, "model.focus")
    )


def _with_roles(bare: Model, affected: tuple[str, ...], focus: tuple[str, ...]) -> Model:
    """With who is affected, which parameters are levers, and what the views open on."""
    if not affected:
        inferred = infer_affected(bare)
        affected, focus = inferred.names, focus or inferred.people
    focus, vital = focus or affected, vital_parameters(bare)
    recruiting = [
        name
        for flow in bare.flows
        if flow.target in affected and flow.source not in affected
        for name in flow.names
        if name in bare.parameter_names
    ]
    ranked = list(dict.fromkeys([*recruiting, *bare.parameter_names]))
    model = replace(
        bare,
        parameters=tuple(replace(p, lever="") if p.name in vital else p for p in bare.parameters),
        affected=affected,
        focus=focus,
        focus_label=f"People in {' + '.join(focus)}" if len(focus) < 5 else "People affected",
        openings=Openings(
            view="model",
            sliders=tuple(([name for name in ranked if name not in vital] or ranked)[:4]),
            bifurcation="".join(ranked[:1]),
            regimes=tuple(ranked[:2]),
        ),
    )
    model.system.jacobian()  # a model too intricate to differentiate is refused here, at once
    return model


def editable(scenario: Scenario) -> Pairs:
    """The link fields that open this scenario as a typed model."""
    model, fixed_step = scenario.model, scenario.method == "abm5"
    typed = custom_model(for_editor(scenario), model.affected, model.focus)
    copy = Scenario(
        typed.dated(model.time_start, model.time_unit) if model.time_start else typed,
        scenario.values,
        scenario.start,
        scenario.t_end,
        scenario.order,
        "abm5" if fixed_step else None,
        (scenario.h or model.h) if fixed_step else None,
        scenario.changes,
    )
    return copy.pairs() + ([("show.people", exact(model.people))] if model.people > 1 else [])
