"""Drug use with memory: the derivative is Caputo's, of an order up to 1."""

from models.model import Compartment, Flow, Model, Openings, Parameter

RATE = "per unit of time"
ASSUMED = "assumed by the paper"
CITED = "the paper, from earlier work"

MODEL = Model(
    id="fractional",
    compartments=(
        Compartment("S", "At risk", 5000),
        Compartment("I", "Using drugs", 1000),
        Compartment("T", "In treatment", 40),
        Compartment("Q", "In recovery", 15),
    ),
    parameters=(
        Parameter(
            "Pi", 10, "New people at risk", "people per unit of time", (0, 50), source=ASSUMED
        ),
        Parameter(
            "beta",
            7.61e-4,
            "Influence to start",
            "per person per unit of time",
            (1e-6, 1e-2),
            log=True,
            lever="the influence to start",
            source=ASSUMED,
        ),
        Parameter(
            "gamma", 0.0489, "Entry to treatment", RATE, (0, 0.5), lever="treatment", source=CITED
        ),
        Parameter(
            "rho",
            0.2,
            "Completing treatment",
            RATE,
            (0, 1),
            lever="completion of treatment",
            source=CITED,
        ),
        Parameter("alpha_r", 0.002, "Relapse", RATE, (0, 0.05), lever="relapse", source=CITED),
        Parameter("mu", 1 / 70, "Natural deaths", RATE, (0.002, 0.05), source=ASSUMED),
        Parameter("delta", 0.00213, "Deaths from drug use", RATE, (0, 0.05), source=CITED),
    ),
    flows=(
        Flow("", "S", "Pi", "new people at risk"),
        Flow("S", "I", "beta*S*I", "recruitment"),
        Flow("I", "T", "gamma*I", "entry to treatment"),
        Flow("T", "Q", "rho*T", "recovery"),
        Flow("Q", "I", "alpha_r*Q", "relapse"),
        *(Flow(name, "", f"mu*{name}", "natural deaths") for name in "SITQ"),
        Flow("I", "", "delta*I", "addiction deaths"),
    ),
    affected=("I", "T", "Q"),
    focus=("I",),
    focus_label="People using drugs",
    t_end=500,
    ours_horizon=True,
    order=0.8,
    openings=Openings(
        view="sweep",
        sliders=("order", "beta", "gamma", "alpha_r"),
        sweeps={"order": (0.4, 0.6, 0.8, 1)},
        phase=("I", "Q"),
        bifurcation="beta",
        regimes=("beta", "gamma"),
        ranges={"beta": (0, 1e-3)},
    ),
)
