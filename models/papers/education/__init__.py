"""Talele and Gor: education and the severity of addiction."""

from models.analysis.conditions import Conditions
from models.analysis.reproduction import threshold
from models.base.numbers import beside_threshold, exact, rounded
from models.paper import Citation, Paper, Preset, Remarks
from models.papers.education.checks import checks
from models.papers.education.lesson import LESSON
from models.papers.education.model import FIXED_N, LIVE_N
from models.scenario import Scenario

_HEAD_COUNTS = "&".join(f"init.{item.name}={exact(item.start)}" for item in LIVE_N.compartments)


def remarks(scenario: Scenario) -> Remarks:
    """The other reading's R0 belongs beside this one's: the conclusion turns on it."""
    values = dict(zip(scenario.model.parameter_names, scenario.values_at(0), strict=True))

    def reading(default: Scenario) -> str:
        names = default.model.parameter_names
        same = default.set({name: values[name] for name in names if name in values})
        r0 = threshold(Conditions.of(same)).r0
        if r0 is None:
            return "undefined"
        return f"{beside_threshold(r0)} ({'persists' if r0 > 1 else 'dies out'})"

    fixed, live = (reading(Scenario.default(model)) for model in (FIXED_N, LIVE_N))
    caution = (
        f"The reading of N matters: R0 is {fixed} with N fixed at {rounded(values.get('N', 1))}, "
        f"as the paper reports, but {live} with N as the current total, as its equations state."
    )
    return Remarks(cautions=(caution,))


PAPER = Paper(
    models=(FIXED_N, LIVE_N),
    variants={
        "fixed-n": "Fixed, as the paper reports",
        "live-n": "The current total, as its equations state",
    },
    title="Education",
    question="Does education keep light addiction from becoming heavy, and does addiction persist?",
    feature="Light and heavy addiction, by level of education",
    citation=Citation(
        "Talele and Gor",
        "Mathematical Model for Evaluating the Impact of Education on Drug Addiction",
        "2025",
    ),
    assumptions=(
        "Everyone mixes with everyone, and only newly exposed people recruit others.",
        "Heavy addiction always follows light addiction.",
        "People in recovery return to being at risk.",
        "Rates and starting counts come from a questionnaire at treatment centres.",
    ),
    caveats=(
        "The conclusion depends on how the total N is read; no reading matches all of the "
        "paper's text.",
        "With the paper's rates, light addiction turns heavy more often among the educated, "
        "not less.",
        "The rates are per day, which makes every stage last only a day or two.",
        "The horizon is ours.",
    ),
    treatment="gamma",
    presets=(
        Preset(
            "local-indices",
            "Figure 3, table 3: local indices",
            "By what percent R0 changes when each parameter rises by 1%.",
            "view=sensitivity&sensitivity.chart=indices",
            "N = 1 is our reading.",
        ),
        Preset(
            "prcc",
            "Figure 4, table 4: PRCC",
            "Rank correlations with R0 over 1,000 Latin hypercube samples within ±10%.",
            "view=sensitivity&sensitivity.chart=prcc",
            "N = 1 and the seed are ours.",
        ),
        Preset(
            "histogram",
            "Figure 5: distribution of R0",
            "R0 over 1,000 Latin hypercube samples within ±10%.",
            "view=sensitivity&sensitivity.chart=histogram",
            "N = 1 and the seed are ours.",
        ),
        Preset(
            "figure-6-shares",
            "Figure 6, from shares",
            "Starting from shares, S rises, wobbles and settles, as the text on figure 6a says.",
            "view=series&series.layout=panels",
            "N = 1, the shares and the horizon are ours.",
        ),
        Preset(
            "figure-6-counts",
            "Figure 6, from head counts",
            "Starting from the raw counts gives the early peaks that the text on 6b-f describes.",
            f"{_HEAD_COUNTS}&view=series&series.layout=panels",
            "N = 1 and the horizon are ours.",
        ),
        Preset(
            "figure-6-live",
            "Figure 6, as the equations state",
            "With N as the current total, R0 is below 1 and addiction dies out.",
            "variant=live-n&view=series&series.layout=panels",
            "The horizon is ours.",
        ),
    ),
    checks=checks,
    lesson=LESSON,
    remarks=remarks,
)
