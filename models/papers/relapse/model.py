"""Relapse through contact with people who have an addiction, which creates a tipping point."""

from models.model import Compartment, Flow, Model, Openings, Parameter

RATE = "per unit of time"

MODEL = Model(
    id="relapse",
    compartments=(
        Compartment("S", "At risk", 0.9),
        Compartment("A", "With addiction", 0.1),
        Compartment("R", "In recovery", 0, ours=True),
    ),
    parameters=(
        Parameter("mu", 0.00015, "Entry and exit", RATE, (0.00002, 0.001)),
        Parameter(
            "beta", 0.009, "Influence to start", RATE, (0, 0.02), lever="the influence to start"
        ),
        Parameter("gamma", 0.0027, "Recovery", RATE, (0, 0.006), lever="treatment"),
        # The paper calls kappa the cost of addiction, yet raising it raises recruitment.
        Parameter(
            "kappa",
            0.3111,
            "Ease of starting",
            "0 to 1; higher means more recruitment",
            (0, 0.6),
            bounds=(0, 1),
            lever="the ease of starting",
        ),
        Parameter(
            "nu",
            0.8,
            "Mentoring by people in recovery",
            "0 to 1",
            (0, 1),
            bounds=(0, 1),
            lever="mentoring",
        ),
        Parameter("phi", 0.0044, "Relapse through contact", RATE, (0, 0.008), lever="relapse"),
    ),
    definitions=(("N", "S + A + R"), ("g", "kappa/(1 + nu*R/N)")),
    flows=(
        Flow("", "S", "mu", "new people at risk"),
        Flow("S", "A", "beta*g*S*A/N", "recruitment"),
        Flow("A", "R", "gamma*A", "recovery"),
        Flow("R", "A", "phi*R*A/N", "relapse"),
        *(Flow(name, "", f"mu*{name}", "natural exits") for name in "SAR"),
    ),
    affected=("A",),
    focus=("A",),
    focus_label="People with addiction",
    t_end=50_000,
    ours_horizon=True,
    shares=True,
    openings=Openings(
        view="sweep",
        sliders=("kappa", "phi", "nu", "init.A"),
        sweeps={"nu": (0, 0.3, 0.6, 1), "phi": (0.004, 0.0042, 0.0046, 0.005)},
        phase=("A", "R"),
        bifurcation="kappa",
        regimes=("kappa", "phi"),
        ranges={"kappa": (0.1, 0.45), "phi": (0.003, 0.006)},
        families={"nu": (0, 0.5, 0.8, 1), "phi": (0.004, 0.0042, 0.0044, 0.005)},
    ),
)
