"""Light and heavy addiction and rehabilitation in South Sulawesi."""

from models.model import Compartment, Flow, Model, Openings, Parameter

RATE = "per month"

MODEL = Model(
    id="rehabilitation",
    compartments=(
        Compartment("S", "At risk", 0.999571, place=(0, 0)),
        Compartment("I_R", "Light addiction", 0.000236, place=(1, 0)),
        Compartment("I_B", "Heavy addiction", 0.000101, place=(2, 1)),
        Compartment("H", "In rehabilitation", 0.000061, place=(3, 0)),
        Compartment("R", "In recovery", 0.000031, place=(4, 0)),
    ),
    parameters=(
        Parameter("mu", 0.5, "Births and natural deaths", RATE, (1e-3, 1), log=True),
        Parameter(
            "rho", 0.0009, "Contact that leads to use", RATE, (1e-4, 2), log=True, lever="contact"
        ),
        Parameter("epsilon", 0.05, "Light becoming heavy", RATE, (0, 1), lever="worsening"),
        Parameter(
            "beta",
            0.5,
            "Rehabilitation of heavy addiction",
            RATE,
            (0, 1),
            lever="treatment of heavy addiction",
        ),
        Parameter("delta", 0.07, "Relapse from rehabilitation", RATE, (0, 1), lever="relapse"),
        Parameter(
            "gamma",
            0.035,
            "Rehabilitation of light addiction",
            RATE,
            (0, 1),
            lever="treatment of light addiction",
        ),
        Parameter(
            "theta",
            0.8,
            "Completing rehabilitation",
            RATE,
            (0, 1.5),
            lever="completion of treatment",
        ),
    ),
    flows=(
        Flow("", "S", "mu", "births"),
        Flow("S", "I_R", "rho*S*I_R", "recruitment"),
        Flow("I_R", "I_B", "epsilon*I_R", "worsening"),
        Flow("I_R", "H", "gamma*I_R", "rehabilitation of light addiction"),
        Flow("I_B", "H", "beta*I_B", "rehabilitation of heavy addiction"),
        Flow("H", "I_B", "delta*H", "relapse"),
        Flow("H", "R", "theta*H", "recovery"),
        *(Flow(name, "", f"mu*{name}", "natural deaths") for name in ("S", "I_R", "I_B", "H", "R")),
    ),
    affected=("I_R", "I_B", "H"),
    focus=("I_R", "I_B"),
    focus_label="People with addiction",
    t_end=42,
    shares=True,
    population=9_365_874,
    time_unit="months",
    solver="abm5",
    h=0.1,
    openings=Openings(
        layout="panels",
        sliders=("rho", "mu", "beta", "gamma"),
        sweeps={"mu": (0.001, 0.05, 0.2, 0.5)},
        phase=("I_R", "H"),
        bifurcation="rho",
        regimes=("rho", "gamma"),
        ranges={"rho": (0, 2)},
    ),
)
