"""Maulida, Side and Syam: South Sulawesi, by Adams-Bashforth-Moulton."""

from models.base.numbers import percent, rounded
from models.paper import Citation, Paper, Preset, Remarks
from models.papers.rehabilitation.checks import PRINTED_STEPS, checks
from models.papers.rehabilitation.lesson import LESSON
from models.papers.rehabilitation.model import MODEL
from models.scenario import Scenario

_PLAUSIBLE_LIFETIME = 120  # months


def remarks(scenario: Scenario) -> Remarks:
    mu, gamma, epsilon = map(scenario.frozen_at(0).get, ("mu", "gamma", "epsilon"))
    if mu * _PLAUSIBLE_LIFETIME <= 1:
        return Remarks()
    caution = (
        f"μ = {rounded(mu)} per month means a mean lifetime of {rounded(1 / mu, 3)} months. Death, "
        f"not rehabilitation, accounts for {percent(mu / (mu + gamma + epsilon), 2)} of all exits "
        "from light addiction."
    )
    return Remarks(cautions=(caution,))


PAPER = Paper(
    models=(MODEL,),
    title="Rehabilitation",
    question=(
        "Does addiction in South Sulawesi fade under rehabilitation, and how is that computed?"
    ),
    feature="Regional counts, solved by a fifth-order multistep method",
    citation=Citation(
        "Maulida, Side and Syam",
        "Numerical Solution of Drug Addiction Mathematical Model Using Adams Moulton Method",
        "doi:10.30598/parameterv4i3pp521-536",
    ),
    assumptions=(
        "Births equal deaths, so the population stays the same.",
        "Only people with light addiction recruit others.",
        "People in rehabilitation can relapse into heavy addiction; recovery is for good.",
        "The start is the province's 2023 counts as shares of 9,365,874 people; the number in "
        "recovery is the paper's assumption.",
    ),
    caveats=(
        "μ = 0.5 per month means a mean lifetime of two months, and it drives most of the decline.",
        "The paper's endemic state holds negative numbers of people, so it cannot occur.",
        "The rates are not fitted to the province's data.",
    ),
    treatment="beta",
    presets=(
        Preset(
            "figures", "Figures 2 onwards: every compartment",
            "Over 42 months addiction fades, and nearly everyone is again merely at risk.",
            "view=series&series.layout=panels", "No value is ours.",
        ),
        Preset(
            "table-3", "Table 3: starting stages",
            "The Runge-Kutta slopes of the first step, beside the printed ones.",
            "view=method", "No value is ours; k6 is not printed.",
        ),
        Preset(
            "table-4", "Table 4: starting steps",
            "The four Runge-Kutta steps and the first corrected one, beside the printed ones.",
            "view=method", "The step sizes of the error plot are ours.",
        ),
    ),
    checks=checks,
    lesson=LESSON,
    remarks=remarks,
    printed_steps=PRINTED_STEPS,
)  # fmt: skip
