"""A lesson on memory."""

from models.paper import LessonStep

LESSON = (
    LessonStep(
        "Adding memory",
        "order=1&view=series",
        "At order 1 only the present matters. With memory, will drug use fade faster or slower?",
        "Lower the order α to 0.6.",
        "order=0.6",
        "Much more slowly: at the horizon about 1,200 people use drugs instead of about 150. The "
        "early peak keeps its hold.",
    ),
    LessonStep(
        "The same destination",
        "order=1&view=phase",
        "Memory changes the journey. Does it move R0, or the equilibrium?",
        "Lower the order to 0.5 and watch the filled marker.",
        "order=0.5",
        "Neither moves. An equilibrium is where all flows balance, and that does not depend on "
        "the order; the paths only take longer to arrive.",
    ),
    LessonStep(
        "A long tail",
        "beta=0.00005&order=1&t_end=2000&view=series&series.scale=log",
        "R0 is below 1, and on a log scale drug use falls in a straight line. Will it with memory?",
        "Lower the order to 0.8.",
        "order=0.8",
        "The line bends and flattens. Decline now follows a power of time, so dozens of people "
        "remain where almost nobody did.",
    ),
    LessonStep(
        "Slower to respond",
        "order=1&change=250:gamma:100%25&view=compare",
        "Treatment doubles at time 250. With memory, is the benefit by the horizon as large?",
        "Lower the order to 0.5 and compare the levels at the horizon.",
        "order=0.5",
        "It is smaller in percent. A population with memory answers a new policy slowly, because "
        "the time before the policy still counts.",
    ),
)
