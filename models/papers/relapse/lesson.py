"""A lesson on tipping points and hysteresis."""

from models.paper import LessonStep

LESSON = (
    LessonStep(
        "The start decides",
        "t_end=100000&view=series",
        "R0 is below 1, yet addiction settles at 20%. What if it starts at 7% instead of 10%?",
        "Lower the start of A to 0.07.",
        "init.A=0.07&init.S=0.93",
        "It dies out. Between the two starts, at about 8.35%, lies a tipping point: above it, "
        "relapse alone makes up for the shortfall in new cases.",
    ),
    LessonStep(
        "Two basins",
        "view=phase",
        "Each shaded basin leads to one outcome. What does less relapse do to the basin of "
        "addiction?",
        "Lower relapse φ to 0.004.",
        "phi=0.004",
        "It vanishes. The stable and the unstable equilibrium have met in a fold, and every start "
        "now leads to the drug-free state.",
    ),
    LessonStep(
        "Going back is not enough",
        "kappa=0.34&init.S=0.99&init.A=0.01&t_end=150000&view=series",
        "At κ = 0.34 addiction takes hold. At 0.3 it never would have. Does returning to 0.3 end "
        "it?",
        "Add an intervention that sets κ to 0.3 from time 60,000.",
        "change=60000:kappa:0.3",
        "No. R0 is below 1 again, but addiction stays at about 18%. The outcome depends on the "
        "history: that is hysteresis.",
    ),
    LessonStep(
        "How far back?",
        "kappa=0.3&view=bifurcation",
        "Follow the upper branch to the left. Where does established addiction collapse?",
        "Lower the ease of starting κ to 0.28.",
        "kappa=0.28",
        "At the fold, κ = 0.285 or R0 = 0.90. Ending addiction takes more than preventing it "
        "would have. The Play view traces the whole loop.",
    ),
    LessonStep(
        "Chance near the edge",
        "view=ensemble&population=1000000",
        "Among a million people, no run dies out. What about a town of ten thousand?",
        "Set the population to 10000.",
        "population=10000",
        "Some runs die out while most take hold. The mean lies between the two outcomes and "
        "describes neither.",
    ),
)
