"""Gautama and others: prevention that saturates recruitment."""

from models.paper import Citation, Paper, Preset
from models.papers.saturation.checks import checks
from models.papers.saturation.lesson import LESSON
from models.papers.saturation.model import MODEL

_START = "The start and the horizon are ours"

PAPER = Paper(
    models=(MODEL,),
    title="Prevention",
    question="Can prevention that grows with the problem end addiction, or only contain it?",
    feature="Recruitment levels off as addiction grows",
    citation=Citation(
        "Gautama, Utari, Widiastuti and Arimbawa",
        "Modelling the Nonlinear Incidence Rate of Drug Addiction: A Mathematical Approach",
        "2025",
    ),
    assumptions=(
        "Everyone mixes with everyone, and only people with addiction recruit others.",
        "Prevention responds to the problem: the more people have an addiction, the less each "
        "of them recruits.",
        "Recovery comes only through rehabilitation, and nobody relapses.",
    ),
    caveats=(
        "The rates come from earlier modelling work and are not fitted to data.",
        "The paper gives no unit of time, start or horizon; the start and horizon here are ours.",
        "Prevention (α) lowers the long-run level but never changes R0, so alone it cannot end "
        "addiction.",
    ),
    treatment="pi",
    presets=(
        Preset(
            "figure-2", "Figure 2: forward bifurcation",
            "With Λ = 1.2, addiction first persists as β passes about 0.005.",
            "Lambda=1.2&view=bifurcation&vary=beta&from=0&to=0.01",
            "The range of β is ours.",
        ),
        Preset(
            "figure-3", "Figure 3: drug-free dynamics",
            "With Λ = 1.2, R0 is just below 1, and every start leads to the drug-free state.",
            "Lambda=1.2&t_end=2000&view=phase",
            "The starts, the axes and the horizon are ours.",
        ),
        Preset(
            "figure-4", "Figure 4: endemic dynamics",
            "With Λ = 30 and α = 0.5, every group settles at a lasting level.",
            "view=series", f"{_START}.",
        ),
        Preset(
            "figure-5", "Figure 5: prevention and exposure",
            "Stronger prevention α leaves fewer people exposed.",
            "view=sweep&vary=alpha&sweep.show=E", f"{_START}, as are the values of α.",
        ),
        Preset(
            "figure-6", "Figure 6: prevention and addiction",
            "Stronger prevention α leaves fewer people with addiction.",
            "view=sweep&vary=alpha&sweep.show=A", f"{_START}, as are the values of α.",
        ),
    ),
    checks=checks,
    lesson=LESSON,
)  # fmt: skip
