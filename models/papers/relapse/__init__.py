"""Sanchez, Arroyo-Esquivel and Calvo: nonlinear relapse and tipping points."""

from models.paper import Citation, Paper, Preset
from models.papers.relapse.checks import checks
from models.papers.relapse.lesson import LESSON
from models.papers.relapse.model import MODEL
from models.papers.relapse.thresholds import REGIONS, remarks

_DIAGRAM = "view=bifurcation&branch.axis=R0"
_RANGE = "The range of κ is ours."
_RUNS = "view=ensemble&ensemble.per=living"
_RUNS_OURS = "R(0) = 0, the horizon, the step and the seed are ours."

PAPER = Paper(
    models=(MODEL,),
    title="Relapse",
    question="Can relapse keep addiction going even when too few people start to sustain it?",
    feature="Relapse through contact creates a tipping point",
    citation=Citation(
        "Sanchez, Arroyo-Esquivel and Calvo",
        "A mathematical model with nonlinear relapse: conditions for a forward-backward "
        "bifurcation",
        "arXiv:2210.15481, 2022",
    ),
    assumptions=(
        "The population is constant, and everyone mixes with everyone.",
        "Recovery is temporary: contact with people who have an addiction causes relapse.",
        "People in recovery can deter those at risk from starting.",
    ),
    caveats=(
        "The paper is theoretical: its rates are chosen to show the behaviour, not fitted to data.",
        "It calls κ the cost of addiction, yet a higher κ means more recruitment; here κ is the "
        "ease of starting.",
        "Near a tipping point, small changes in the start or in chance change the outcome.",
        "R is the paper's S̃. It gives no unit of time; R(0) = 0 and the horizon are ours.",
    ),
    treatment="gamma",
    presets=(
        Preset(
            "figure-1", "Figure 1: backward bifurcation",
            "Without mentoring, addiction can persist down to R0 = Rc, about 0.52.",
            f"nu=0&phi=0.005&{_DIAGRAM}", _RANGE,
        ),
        Preset(
            "figure-2", "Figure 2: forward-backward bifurcation",
            "Rc, 1 and R0* divide the diagram into the paper's four regions.",
            f"{_DIAGRAM}&from=0.26&to=0.35", _RANGE,
        ),
        Preset(
            "figure-3", "Figure 3: less relapse",
            "Lowering φ from 0.0044 to 0.004 moves both folds above R0 = 1.",
            f"{_DIAGRAM}&from=0.26&to=0.37&branch.family=phi&branch.values=0.0044,0.004", _RANGE,
        ),
        Preset(
            "figure-4", "Figure 4: more mentoring",
            "At φ = 0.004, more mentoring ν moves the diagram to the right.",
            f"phi=0.004&{_DIAGRAM}&from=0.22&to=0.4&branch.family=nu&branch.values=0,0.5,0.8,1",
            "The range of κ and the two inner values of ν are ours.",
        ),
        Preset(
            "figure-5", "Figure 5: chance in region 1",
            "Addiction dies out in every run, whatever the population.",
            f"kappa=0.2&init.S=0.85&init.A=0.15&{_RUNS}", _RUNS_OURS,
        ),
        Preset(
            "figure-6", "Figure 6: chance in region 2",
            "From 1% addiction dies out; from 10% it takes hold, unless chance intervenes.",
            f"{_RUNS}&ensemble.starts=0.01,0.1", _RUNS_OURS,
        ),
        Preset(
            "figure-7", "Figure 7: chance in region 3",
            "The start decides between a low and a high lasting level.",
            f"kappa=0.3243&phi=0.0042&{_RUNS}&ensemble.starts=0.01,0.1", _RUNS_OURS,
        ),
        Preset(
            "figure-8", "Figure 8: chance in region 4",
            "Even from 1% addiction takes hold, though small populations sometimes escape.",
            f"kappa=0.3333&init.S=0.99&init.A=0.01&{_RUNS}", _RUNS_OURS,
        ),
        Preset(
            "regions-phi", "The four regions over κ and φ",
            "Where each of the paper's four regions lies, as relapse varies.",
            "view=regimes&map.x=kappa&map.y=phi", "This map is ours; the paper has none.",
        ),
        Preset(
            "regions-nu", "The four regions over κ and ν",
            "Where each of the paper's four regions lies, as mentoring varies.",
            "view=regimes&map.x=kappa&map.y=nu", "This map is ours; the paper has none.",
        ),
    ),
    checks=checks,
    lesson=LESSON,
    remarks=remarks,
    regions=REGIONS,
)  # fmt: skip
