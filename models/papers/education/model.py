"""Light and heavy addiction by level of education, in both readings of the total N."""

from dataclasses import replace

from models.base import limits
from models.model import Compartment, Flow, Model, Openings, Parameter

RATE = "per day"
SURVEY = "the paper's survey of treatment centres"

_COUNTED = (
    Compartment("S", "At risk", 600, place=(0, 0.5)),
    Compartment("E", "Exposed", 531, place=(1, 0.5)),
    Compartment("M_E", "Light addiction, educated", 335, place=(2, 0)),
    Compartment("M_UE", "Light addiction, less educated", 185, place=(2, 1)),
    Compartment("H", "Heavy addiction", 222, place=(3, 0.5)),
    Compartment("R", "In recovery", 381, place=(4, 0.5)),
)
SURVEYED = int(sum(compartment.start for compartment in _COUNTED))


def _rate(name: str, value: float, label: str, lever: str = "", top: float = 2) -> Parameter:
    return Parameter(name, value, label, RATE, (0, top), lever=lever, source=SURVEY)


LIVE_N = Model(
    id="education",
    variant="live-n",
    compartments=_COUNTED,
    parameters=(
        _rate("B", 0.016, "New people at risk", top=0.05),
        _rate("alpha", 0.88, "Contact that leads to exposure", "contact"),
        _rate("beta", 0.63, "Exposed to light, educated"),
        _rate("pi", 0.35, "Exposed to light, less educated"),
        _rate("theta", 0.46, "Light to heavy, educated", "worsening among the educated"),
        _rate(
            "epsilon", 0.36, "Light to heavy, less educated", "worsening among the less educated"
        ),
        _rate("lambda", 0.50, "Recovery from light, educated", "recovery among the educated"),
        _rate("gamma", 0.41, "Recovery from heavy addiction", "treatment of heavy addiction"),
        _rate(
            "sigma", 0.66, "Recovery from light, less educated", "recovery among the less educated"
        ),
        _rate("omega", 0.62, "Return to risk after recovery", "the return to risk"),
        _rate("delta", 0.03, "Deaths with addiction", top=0.2),
        Parameter("mu", 0.009, "Natural deaths", RATE, (0.002, 0.05), source=SURVEY),
    ),
    definitions=(("N", "S + E + M_E + M_UE + H + R"),),
    flows=(
        Flow("", "S", "B", "new people at risk"),
        Flow("S", "E", "alpha*S*E/N", "exposure"),
        Flow("E", "M_E", "beta*E", "light addiction, educated"),
        Flow("E", "M_UE", "pi*E", "light addiction, less educated"),
        Flow("M_E", "H", "theta*M_E", "worsening, educated"),
        Flow("M_UE", "H", "epsilon*M_UE", "worsening, less educated"),
        Flow("M_E", "R", "lambda*M_E", "recovery, educated"),
        Flow("M_UE", "R", "sigma*M_UE", "recovery, less educated"),
        Flow("H", "R", "gamma*H", "recovery from heavy addiction"),
        Flow("R", "S", "omega*R", "return to risk"),
        *(Flow(name, "", f"mu*{name}", "natural deaths") for name in ("S", "E", "R")),
        *(Flow(name, "", f"delta*{name}", "addiction deaths") for name in ("M_E", "M_UE", "H")),
    ),
    affected=("E", "M_E", "M_UE", "H"),
    focus=("M_E", "M_UE", "H"),
    focus_label="People with addiction",
    t_end=200,
    ours_horizon=True,
    time_unit="days",
    openings=Openings(
        sliders=("alpha", "beta", "theta", "gamma"),
        sweeps={"alpha": (0.5, 0.7, 0.88, 1.1, 1.4)},
        phase=("S", "H"),
        bifurcation="alpha",
        regimes=("alpha", "beta"),
    ),
)

FIXED_N = replace(
    LIVE_N,
    variant="fixed-n",
    compartments=tuple(replace(item, start=item.start / SURVEYED) for item in _COUNTED),
    parameters=(
        *LIVE_N.parameters,
        Parameter(
            "N",
            1,
            "Total that contacts are divided by",
            "same unit as the start",
            (0.1, 10_000),
            log=True,
            bounds=(1e-12, limits.VALUE),
            source="ours: the value that gives its R0",
        ),
    ),
    definitions=(),
    shares=True,
    population=SURVEYED,
)
