"""Phillips, Lenhart and Strickland: opioids in Tennessee, the one model fitted to data."""

from models.paper import Citation, Paper, Preset, Remarks
from models.papers.opioids.checks import checks
from models.papers.opioids.data import FITTED, LATER
from models.papers.opioids.lesson import LESSON
from models.papers.opioids.model import MODEL
from models.scenario import Scenario


def _remarks(scenario: Scenario) -> Remarks:
    if scenario.t_end <= MODEL.t_end:
        return Remarks()
    return Remarks(
        cautions=(
            "This runs past the authors' horizon, the start of 2023. Deaths in Tennessee fell "
            "sharply in 2024, and the model misses that turn.",
        )
    )


PAPER = Paper(
    models=(MODEL,),
    title="Opioids in Tennessee",
    question="As prescribing fell, why did overdose deaths keep rising, and what would help?",
    feature="Fitted to a state's data, and tested against what happened next",
    citation=Citation(
        "Phillips, Lenhart and Strickland",
        "A data-driven mathematical model of the heroin and fentanyl epidemic in Tennessee",
        "2021",
    ),
    assumptions=(
        "“Pills” are prescription opioids, however they were obtained.",
        "Everyone aged 12 and over mixes with everyone. Each person who dies is replaced by one at "
        "risk, and shares are shown as people in the population of 2018.",
        "Prescribing falls along a straight line, which steepens in April 2016. It would turn "
        "negative in mid-2025; holding it at zero is ours.",
        "The risk of a fatal overdose rises steadily on prescription opioids, and is constant on "
        "heroin or fentanyl.",
        "People who relapse return to either addiction in proportion to its size.",
    ),
    caveats=(
        "The model was fitted to estimates for 2013 to 2018. It stayed within 18% of CDC's counts "
        "of synthetic-opioid deaths to 2022, then missed their fall: it gives about three times "
        "the count for 2024.",
        "All rates but two were fitted to a few short series, and three ended within 2% of a "
        "bound of the search, so other values may fit as well.",
        "It is checked against the authors' stored results, not against the paper's tables.",
    ),
    treatment="zeta",
    presets=(
        Preset(
            "fit", "The fit, 2013 to 2018",
            "Each series is within 7% as a whole, except heroin or fentanyl addiction (20%).",
            "t_end=6&view=data", "The horizon is ours.",
        ),
        Preset(
            "what-happened", "What happened next",
            "Close to CDC's counts for five years; then deaths fall, and the model's do not.",
            "t_end=12&view=data", "The comparison with CDC's counts and the horizon are ours.",
        ),
        Preset(
            "two-epidemics", "From pills to fentanyl",
            "Addiction to prescription opioids falls as heroin and fentanyl take over.",
            "view=series", "The conversion to people is ours.",
        ),
        Preset(
            "recovery", "More recovery from 2020",
            "Recovery from heroin or fentanyl becomes as common as from prescription opioids.",
            "change=7:nu:0.2&view=compare", "The intervention is ours.",
        ),
    ),
    checks=checks,
    lesson=LESSON,
    remarks=_remarks,
    datasets=(FITTED, LATER),
)  # fmt: skip
