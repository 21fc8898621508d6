"""The API's analyses: those of `models/requests`, and those that need papers or words."""

import math
from contextlib import suppress
from dataclasses import asdict, dataclass
from typing import ClassVar, Self

from components.text.answer import headline
from components.views.appraisal import DEATHS, Appraisal, full_table
from components.views.base import Context
from components.views.checks import checks_table
from components.views.comparison import Comparison
from components.views.evidence import Evidence
from components.views.model import parameter_table
from models.analysis.conditions import Conditions
from models.analysis.formula import r0_formula
from models.analysis.outcome import outcome
from models.analysis.reproduction import threshold
from models.analysis.summary import differences
from models.analysis.trajectory import trajectory
from models.base.fields import Field
from models.base.result_table import ResultTable
from models.catalogue import paper_checks
from models.errors import SolveError
from models.formats.antimony_export import for_antimony
from models.language import expression
from models.model import Model
from models.paper import Paper
from models.requests import registry
from models.requests.base import Analysis, Answer, Inputs, Json
from models.requests.common import AT_TIME, PEOPLE, SAMPLING
from models.requests.compare import PIN
from models.requests.costs import PRICES
from models.requests.uncertainty import UNCERTAINTY


@dataclass(frozen=True)
class _FromContext(Analysis):
    fields: ClassVar[tuple[Field, ...]] = ()

    context: Context

    @classmethod
    def read(cls, inputs: Inputs) -> Self:
        return cls(Context(inputs.scenario, inputs.query, inputs.address, inputs.data))


class _Checks(_FromContext):
    """The paper's printed claims, beside the values computed now."""

    name = "checks"
    returns = "`checks: [{claim, printed, computed, verdict, note, query}]`"

    def answer(self) -> Answer:
        model_id = self.context.model.id
        checks = list(map(asdict, paper_checks(model_id)))
        return Answer({"checks": checks}, lambda: checks_table(model_id))


class _Equations(_FromContext):
    """The model as text, and its formula for R0."""

    name = "equations"
    fields = (AT_TIME,)
    returns = "`text`, `R0_formula`, `note`"

    def answer(self) -> Answer:
        formula = r0_formula(self.context.conditions)
        text = None if formula.expression is None else expression.to_text(formula.expression)
        json = {
            "text": for_antimony(self.context.scenario, interventions=False),
            "R0_formula": text,
            "note": formula.note,
        }
        return Answer(json, lambda: parameter_table(self.context))


class _Headline(_FromContext):
    """The page's headline: where the scenario leads in the long run."""

    name = "answer"
    fields = (PEOPLE,)
    returns = (
        "`kind` (`dies-out`, `persists`, `cycles`, `grows` or `unknown`), `level`, `R0`, "
        "`affected`, `text`; for cycles also `cycle: {period, low, high}`. `R0` is that after any "
        "interventions, and numbers are in the model's units. A model that changes with time has "
        "no long run: its kind is `unknown`, and it has `horizon: {time, level}`"
    )

    def answer(self) -> Answer:
        scenario = self.context.scenario
        shown = headline(self.context, self.context.units)
        ending = outcome(scenario)
        final = threshold(Conditions.of(scenario, math.inf))
        json: Json = {
            "kind": ending.kind,
            "level": ending.level,
            "R0": final.r0,
            "affected": scenario.model.affected,
            "text": f"{shown.lead} {shown.reason}".strip(),
        }
        warnings = [*shown.cautions, *filter(None, [final.reason])]
        row = json | {"affected": " ".join(scenario.model.affected)}
        if cycle := ending.cycle:
            json["cycle"] = {"period": cycle.period, "low": cycle.low, "high": cycle.high}
            row |= json["cycle"]
        if scenario.model.system.depends_on_time:
            moment = scenario.clock.at(scenario.t_end)
            warnings += [f"R0 is that of the rates {moment}."] if final.r0 is not None else []
            with suppress(SolveError):  # the text says so
                level = trajectory(scenario).states[-1] @ scenario.model.focus_weights
                json["horizon"] = {"time": scenario.t_end, "level": float(level)}
        return Answer(json, lambda: ResultTable(list(row), [list(row.values())]), warnings)


class _Compare(_FromContext):
    """Scenarios side by side; the first is the baseline."""

    name = "compare"
    fields = (PIN, PEOPLE, *PRICES, *SAMPLING, *UNCERTAINTY)
    returns = (
        "`scenarios: [{name, differences, r0, peak, peak_time, end, new_cases, deaths, long_run, "
        "long_run_kind, person_time}]` in the model's units, and `people`, by which the CSV "
        "multiplies them. With [prices](#costs-and-health) also `cost`, `years_lost`, `icer`, "
        "`cost_per_death_averted` and `dominated_by`. With a fit or `spread.range` also "
        "`ranges: {measure: {value, change}}`, each two ends; changes are relative and paired"
    )

    def answer(self) -> Answer:
        comparison = Comparison.read(self.context)
        baseline = comparison.entries[0].scenario
        listed: list[Json] = [
            {
                "name": entry.name,
                "differences": differences(entry.scenario, baseline),
                **summary,
                "long_run": outcome(entry.scenario).level,
                "long_run_kind": outcome(entry.scenario).kind,
            }
            for entry, summary in zip(comparison.entries, comparison.summaries, strict=True)
        ]
        if appraisal := Appraisal.of(comparison):
            for described, added in zip(listed, _value_for_money(appraisal), strict=True):
                described |= added
        doubts = [
            f"{entry.name}: the long run is not known, as {outcome(entry.scenario).doubt}."
            for entry in comparison.entries
            if outcome(entry.scenario).doubt
        ]
        json: Json = {"scenarios": listed, "people": comparison.units.factor}
        if evidence := Evidence.if_informed(self.context):
            json["range_origin"] = evidence.origin()
            for place, drawn in enumerate(evidence.draws):
                listed[place]["ranges"] = {
                    measure: {
                        "value": evidence.ends(values),
                        "change": evidence.change_ends(measure, place),
                    }
                    for measure, values in drawn.items()
                }
        return Answer(json, lambda: full_table(comparison), [*comparison.warnings(), *doubts])


def _value_for_money(appraisal: Appraisal) -> list[Json]:
    comparison = appraisal.comparison
    added: list[Json] = [
        {"dominated_by": [comparison.entries[place].name for place in standing.dominated_by]}
        for standing in appraisal.standings
    ]
    ratios = {"icer": appraisal} if comparison.prices.has_health else {}
    if comparison.summaries[0]["deaths"] is not None:
        ratios["cost_per_death_averted"] = Appraisal(comparison, DEATHS)
    for key, each in ratios.items():
        for described, standing in zip(added, each.standings, strict=True):
            described[key] = standing.ratio
    return added


ANALYSES: dict[str, type[Analysis]] = registry.ANALYSES | {
    analysis.name: analysis for analysis in (_Headline, _Checks, _Equations, _Compare)
}


def describe_model(model: Model, paper: Paper | None) -> Json:
    described: Json = {
        "id": model.id,
        "name": model.id,
        "parameters": [
            {
                "name": p.name,
                "default": p.value,
                "label": p.label,
                "unit": p.unit,
                "min": p.bounds[0],
                "max": p.bounds[1],
            }
            for p in model.parameters
        ],
        "compartments": [
            {"name": c.name, "label": c.label, "start": c.start} for c in model.compartments
        ],
        "flows": [
            {"from": f.source or None, "to": f.target or None, "rate": f.rate, "label": f.label}
            for f in model.flows
        ],
        "affected": model.affected,
        "t_end": model.t_end,
        "order": model.order,
        "solver": model.solver,
        "h": model.h,
        "presets": [],
    }
    if paper:
        described |= {
            "title": paper.title,
            "question": paper.question,
            "citation": str(paper.citation),
        }
        described |= {"variants": list(paper.variants), "presets": list(map(asdict, paper.presets))}
    return described
