"""A lesson on what a fitted model can and cannot tell."""

from models.paper import LessonStep

LESSON = (
    LessonStep(
        "Two epidemics",
        "t_end=5&view=series",
        "By 2018, addiction to prescription opioids has fallen by almost a third. Is the problem "
        "as a whole shrinking?",
        "Run on to 2023.",
        "t_end=10",
        "No. Heroin and fentanyl take over, and the number of people with addiction nearly "
        "doubles, from about 45,000 to about 89,000.",
    ),
    LessonStep(
        "Prescribing less",
        "view=compare",
        "The epidemic began with prescriptions. How much does halving them from 2020 help by 2023?",
        "Add an intervention that halves prescribing from 2020.",
        "change=7:k:-50%25",
        "Hardly at all: under 2% fewer people have an addiction. By then most new cases begin "
        "with heroin or fentanyl, not with a prescription.",
    ),
    LessonStep(
        "Recovery where it is rarest",
        "view=compare",
        "In the fit, almost nobody recovers from heroin or fentanyl. What if they recovered as "
        "often as people on prescription opioids?",
        "Add an intervention that sets that recovery ν to 0.2 from 2020.",
        "change=7:nu:0.2",
        "About a third fewer people have an addiction in 2023, and about 1,900 fewer die of an "
        "overdose.",
    ),
    LessonStep(
        "Which number is the goal?",
        "view=compare",
        "Suppose that half as many overdoses on heroin or fentanyl were fatal from 2020. Would "
        "fewer people have an addiction?",
        "Add an intervention that halves those deaths from 2020.",
        "change=7:mu_H:-50%25",
        "More would, because they are alive: about 3,700 deaths are averted. Judged by the level "
        "of addiction alone, the measure that saves most lives here would look like a failure.",
    ),
    LessonStep(
        "Past the horizon",
        "view=series",
        "The model was fitted to 2013–2018, and stays within 18% of CDC's counts up to 2022. "
        "Will it go on doing so?",
        "Run on to the end of 2024, and look at the later data.",
        "t_end=12&view=data",
        "No. It gives about 5,200 deaths for 2024, and CDC counted 1,695. Nothing in the model "
        "could make deaths turn so soon. Five good years did not make it a forecast.",
    ),
)
