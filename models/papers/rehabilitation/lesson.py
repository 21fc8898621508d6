"""A lesson on step size, and on checking a model's inputs."""

from models.paper import LessonStep

LESSON = (
    LessonStep(
        "Halving the step",
        "view=method",
        "The method is of fifth order. By how much does halving the step h cut the error?",
        "Set the step h to 0.05 and read the marked error.",
        "h=0.05",
        "By roughly 2⁵, which is 32. Twice the work buys about one and a half more correct digits.",
    ),
    LessonStep(
        "Too long a step",
        "view=series",
        "A step of one month would be ten times quicker. Would the curves merely get rougher?",
        "Set the step h to 1.",
        "h=1",
        "The method becomes unstable and its errors multiply with every step. The page refuses "
        "to draw that, and names a step that works.",
    ),
    LessonStep(
        "What drives the decline?",
        "view=series",
        "μ = 0.5 gives people two months to live. Is the decline as fast with a real lifetime?",
        "Lower births and natural deaths μ to 0.001, a lifetime of about 80 years.",
        "mu=0.001",
        "Light addiction takes about 8 months to halve instead of just over 1. An accurate method "
        "cannot mend an implausible rate.",
    ),
    LessonStep(
        "Past the threshold",
        "t_end=100&view=series",
        "R0 is tiny. Would a thousand times more contact make addiction persist?",
        "Raise contact ρ to 0.9.",
        "rho=0.9",
        "Yes. The threshold is at ρ = 0.585; beyond it R0 exceeds 1 and the endemic state, which "
        "was negative, becomes real.",
    ),
)
