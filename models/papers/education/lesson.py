"""A lesson on why the reading of N matters."""

from models.paper import LessonStep

LESSON = (
    LessonStep(
        "Is it over?",
        "t_end=25&view=series",
        "After 25 days addiction has nearly gone. Will it stay away?",
        "Lengthen the horizon to 200 days.",
        "t_end=200",
        "It comes back. New people keep joining those at risk, and once there are enough of "
        "them each case causes more than one new case.",
    ),
    LessonStep(
        "One letter, two readings",
        "view=series",
        "Contacts are divided by N. Here N is fixed at 1. What if it is the current total?",
        "Switch the reading of N to the current total.",
        "variant=live-n",
        "R0 falls from 1.58 to 0.89 and addiction dies out. The same rates support opposite "
        "conclusions.",
    ),
    LessonStep(
        "Why a fixed N raises R0",
        "view=series",
        "With N fixed, what does doubling the number of newcomers do to R0?",
        "Raise new people at risk B to 0.032.",
        "B=0.032",
        "It doubles R0. The population grows while N stays at 1, so each person meets more people.",
    ),
    LessonStep(
        "Why a live N does not",
        "variant=live-n&view=series",
        "Now N follows the population. Double the newcomers again: what does R0 do?",
        "Raise B to 0.032.",
        "B=0.032",
        "Nothing. Each person has the same number of contacts in a population of any size, so "
        "always ask what a rate is divided by.",
    ),
)
