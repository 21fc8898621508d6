"""A lesson on the R0 threshold."""

from models.paper import LessonStep

LESSON = (
    LessonStep(
        "Stronger prevention",
        "view=series",
        "Addiction settles at about 36 people. Will four times the prevention end it?",
        "Raise the strength of prevention α to 2.",
        "alpha=2",
        "The level falls to about 11 people, but R0 has not moved. This prevention only bites "
        "when many are affected, so it fades just as addiction becomes rare.",
    ),
    LessonStep(
        "Crossing the threshold",
        "view=series&t_end=1000",
        "R0 counts the new cases that one case causes. What happens if it falls below 1?",
        "Lower the influence to start β to 0.0001.",
        "beta=0.0001",
        "R0 is now about 0.5. Each case fails to replace itself, and addiction dies out.",
    ),
    LessonStep(
        "The whole picture",
        "Lambda=1.2&view=bifurcation",
        "The diagram shows the long-run level for every β. Does it jump when R0 passes 1?",
        "Raise β to 0.006 and watch the marker.",
        "beta=0.006",
        "It rises from zero without a jump. That is a forward bifurcation: just above the "
        "threshold, the problem is still small.",
    ),
    LessonStep(
        "Treatment as a lever",
        "Lambda=1.2&beta=0.006&t_end=2000&view=series",
        "R0 is about 1.2. Unlike prevention, can treatment bring it below 1?",
        "Raise entry to rehabilitation π to 0.088, which doubles it.",
        "pi=0.088",
        "Yes: R0 falls to about 0.8. Treatment shortens the time in which each person recruits "
        "others, and that works however rare addiction is.",
    ),
)
