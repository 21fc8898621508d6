"""Izzati, Fatmawati and Alfiniyah: memory, by a Caputo derivative."""

from models.paper import Citation, Paper, Preset
from models.papers.fractional.checks import checks
from models.papers.fractional.lesson import LESSON
from models.papers.fractional.model import MODEL

_ORDERS = "view=sweep&vary=order&values=0.4,0.6,0.8,1&sweep.show=all"

PAPER = Paper(
    models=(MODEL,),
    title="Memory",
    question="If the past keeps its hold on people, how much more slowly does drug use fade?",
    feature="A fractional derivative gives the population a memory",
    citation=Citation(
        "Izzati, Fatmawati and Alfiniyah",
        "Fractional-Order Model of the Drug User Transmission",
        "BAREKENG 19(1), 511-524, 2025",
    ),
    assumptions=(
        "New people join those at risk at a constant rate.",
        "People in treatment recruit nobody, and stop using drugs when they complete it.",
        "People in recovery can relapse.",
        "Below order 1, change depends on the whole past and not only on the present.",
    ),
    caveats=(
        "As in the paper, rates are not rescaled with the order, so changing the order also "
        "changes what a unit of time means.",
        "Several rates are assumed, and none is fitted to data here.",
        "The printed R0 and indices follow from γ = 0.0498, not from the listed 0.0489.",
        "The paper writes α for both the order and relapse; here relapse is αᵣ. It gives no unit "
        "of time, and the horizon is ours.",
    ),
    treatment="gamma",
    presets=(
        Preset(
            "figure-2", "Figure 2, table 3: phase portraits",
            "Three starts approach the same endemic state, at order 1 and at order 0.8.",
            "init.S=5000&init.I=2000&init.T=20&init.Q=10&view=phase&phase.x=S&phase.y=I"
            "&phase.orders=1,0.8&phase.start=S:6000,I:1000,T:10,Q:15"
            "&phase.start=S:7000,I:3000,T:60,Q:20",
            "The axes and the horizon are ours.",
        ),
        Preset(
            "table-5", "Table 5: sensitivity indices",
            "By what percent R0 changes when each parameter rises by 1%.",
            "view=sensitivity&sensitivity.chart=indices",
            "No value is ours; the printed indices need γ = 0.0498.",
        ),
        Preset(
            "figure-3", "Figure 3: R0 against β",
            "R0 rises in proportion to β, and less steeply with more treatment γ.",
            "view=sensitivity&sensitivity.chart=curves&curves.x=beta&curves.by=gamma"
            "&curves.values=0.0489,0.1,0.2,0.4",
            "The range of β and the values of γ are ours.",
        ),
        Preset(
            "figure-4", "Figure 4: the influence β",
            "More influence means more people using drugs, at order 1 and at order 0.8.",
            "view=sweep&vary=beta&values=0.00002,0.00005,0.0002,0.000761&sweep.orders=1,0.8",
            "The values of β and the horizon are ours.",
        ),
        Preset(
            "figure-5", "Figure 5: treatment γ",
            "More treatment means fewer people using drugs, at order 1 and at order 0.8.",
            "view=sweep&vary=gamma&values=0.02,0.0489,0.1,0.2&sweep.orders=1,0.8",
            "The values of γ and the horizon are ours.",
        ),
        Preset(
            "figure-6", "Figure 6: the order, R0 below 1",
            "With β = 0.00005 drug use dies out, and more slowly at lower orders.",
            f"beta=0.00005&{_ORDERS}", "The four orders and the horizon are ours.",
        ),
        Preset(
            "figure-7", "Figure 7: the order, R0 above 1",
            "Every order approaches the same endemic state, the lower ones more slowly.",
            _ORDERS, "The four orders and the horizon are ours.",
        ),
    ),
    checks=checks,
    lesson=LESSON,
)  # fmt: skip
