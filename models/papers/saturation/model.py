"""Recruitment that levels off as addiction grows and prevention takes hold."""

from models.model import Compartment, Flow, Model, Openings, Parameter

RATE = "per unit of time"

MODEL = Model(
    id="saturation",
    compartments=(
        Compartment("S", "At risk", 500, ours=True),
        Compartment("E", "Exposed", 100, ours=True),
        Compartment("A", "With addiction", 50, ours=True),
        Compartment("Q", "In rehabilitation", 20, ours=True),
        Compartment("R", "In recovery", 10, ours=True),
    ),
    parameters=(
        Parameter("Lambda", 30, "New people at risk", "people per unit of time", (0, 60)),
        Parameter(
            "beta",
            0.005,
            "Influence to start",
            "per person per unit of time",
            (1e-5, 0.05),
            log=True,
            lever="the influence to start",
        ),
        Parameter("alpha", 0.5, "Strength of prevention", "per person", (0, 2), lever="prevention"),
        Parameter("mu", 0.031, "Natural deaths", RATE, (0.005, 0.1)),
        Parameter("theta1", 0.01, "Extra deaths with addiction", RATE, (0, 0.1)),
        Parameter("theta2", 0.01, "Extra deaths in rehabilitation", RATE, (0, 0.1)),
        Parameter("pi", 0.044, "Entry to rehabilitation", RATE, (0, 0.5), lever="treatment"),
        Parameter(
            "gamma",
            0.024,
            "Exposure becoming addiction",
            RATE,
            (0, 0.1),
            lever="progression to addiction",
        ),
        Parameter(
            "omega",
            0.01,
            "Completing rehabilitation",
            RATE,
            (0, 0.1),
            lever="completion of treatment",
        ),
    ),
    flows=(
        Flow("", "S", "Lambda", "new people at risk"),
        Flow("S", "E", "beta*S*A/(1 + alpha*A)", "recruitment"),
        Flow("E", "A", "gamma*E", "progression"),
        Flow("A", "Q", "pi*A", "entry to rehabilitation"),
        Flow("Q", "R", "omega*Q", "recovery"),
        *(Flow(name, "", f"mu*{name}", "natural deaths") for name in "SEAQR"),
        Flow("A", "", "theta1*A", "addiction deaths"),
        Flow("Q", "", "theta2*Q", "addiction deaths in rehabilitation"),
    ),
    affected=("E", "A"),
    focus=("A",),
    focus_label="People with addiction",
    t_end=400,
    ours_horizon=True,
    openings=Openings(
        view="sweep",
        sliders=("alpha", "beta", "pi", "Lambda"),
        sweeps={"alpha": (0.1, 0.25, 0.5, 1, 2)},
        phase=("E", "A"),
        bifurcation="beta",
        regimes=("beta", "pi"),
        ranges={"beta": (0, 0.01)},
    ),
)
