"""Prescription opioids, heroin and fentanyl in Tennessee, in shares and in years from 2013."""

from models.model import Compartment, Flow, Model, Openings, Parameter

YEARLY = "per year"
TREND = "per year, each year"
POPULATION_2018 = 5_754_509  # aged 12 and over

_FITTED = "the authors' fit"
_AT_A_BOUND = "the authors' fit, within 2% of a bound of their search"
_SET = "set by the authors, not fitted"
_START = {"P": 0.0949727451, "A": 0.00709742287, "H": 0.000464895055, "R": 0.00507229017}
_EITHER_WAY = (-1.0, 1.0)

MODEL = Model(
    id="opioids",
    compartments=(
        Compartment("S", "At risk", round(1 - sum(_START.values()), 12), place=(0, 1)),
        Compartment("P", "Using prescribed opioids", _START["P"], place=(1, 0)),
        Compartment("A", "With pill addiction", _START["A"], place=(2, 0)),
        Compartment("H", "With heroin or fentanyl addiction", _START["H"], place=(2, 2)),
        Compartment("R", "In stable recovery", _START["R"], place=(3, 1)),
    ),
    parameters=(
        Parameter(
            "k", 1, "Prescribing, against its trend", "times the trend", (0, 2),
            lever="prescribing", source="ours: 1 is the authors' model",
        ),
        Parameter("alpha0", 0.270110338, "Prescribing in 2013", YEARLY, (0, 0.6), source=_FITTED),
        Parameter(
            "alpha1", -0.00559565028, "Trend of prescribing to April 2016", TREND, (-0.05, 0.05),
            bounds=_EITHER_WAY, source=_FITTED,
        ),
        Parameter(
            "alpha2", -0.0269690987, "Trend of prescribing from April 2016", TREND, (-0.05, 0.05),
            bounds=_EITHER_WAY, source=_FITTED,
        ),
        Parameter("epsilon", 2.52786997, "Prescriptions ending", YEARLY, (0, 6), source=_FITTED),
        Parameter(
            "gamma", 0.00505079478, "Prescriptions leading to addiction", YEARLY, (0, 0.02),
            lever="addiction from prescriptions", source=_AT_A_BOUND,
        ),
        Parameter(
            "beta_A", 0.000878431642, "Starting on pills from people with addiction", YEARLY,
            (0, 0.005), source=_FITTED,
        ),
        Parameter(
            "beta_P", 6.54313717e-5, "Starting on others' prescribed pills", YEARLY, (0, 0.0005),
            source=_FITTED,
        ),
        Parameter(
            "theta1", 0.222457489, "Starting heroin or fentanyl directly", YEARLY, (0, 0.6),
            lever="direct starts on heroin or fentanyl", source=_FITTED,
        ),
        Parameter(
            "theta2", 0.236479520, "Starting heroin or fentanyl from a prescription", YEARLY,
            (0, 0.6), source=_FITTED,
        ),
        Parameter(
            "theta3", 19.7264083, "Moving from pills to heroin or fentanyl", YEARLY, (0, 40),
            lever="moves from pills to heroin or fentanyl", source=_AT_A_BOUND,
        ),
        Parameter(
            "zeta", 0.198182427, "Recovery from prescription opioids", YEARLY, (0, 0.6),
            lever="recovery from prescription opioids", source=_FITTED,
        ),
        Parameter(
            "nu", 0.000531263149, "Recovery from heroin or fentanyl", YEARLY, (1e-4, 1), log=True,
            lever="recovery from heroin or fentanyl", source=_FITTED,
        ),
        Parameter(
            "sigma", 0.101518005, "Relapse", YEARLY, (0, 0.3), lever="relapse", source=_AT_A_BOUND
        ),
        Parameter("mu", 0.0071, "Other deaths", YEARLY, (0, 0.02), source=_SET),
        Parameter(
            "mu_A0", 0.00883138792, "Overdose deaths on prescription opioids in 2013", YEARLY,
            (0, 0.03), source=_FITTED,
        ),
        Parameter(
            "mu_A1", 0.000977482527, "Trend of those overdose deaths", TREND, (0, 0.003),
            source=_FITTED,
        ),
        Parameter(
            "mu_H", 0.0466, "Overdose deaths on heroin or fentanyl", YEARLY, (0, 0.1),
            lever="the risk of a fatal heroin or fentanyl overdose", source=_SET,
        ),
    ),
    definitions=(
        # The floor at zero is ours: the authors' line turns negative in mid-2025.
        ("alpha", "max(0, alpha0 + alpha1*min(time, 3.25) + alpha2*max(time - 3.25, 0))"),
        ("mu_A", "mu_A0 + mu_A1*time"),
    ),
    flows=(
        Flow("S", "P", "k*alpha*S", "prescriptions"),
        Flow("P", "S", "epsilon*P", "prescriptions ending"),
        Flow("S", "A", "beta_A*S*A + beta_P*S*P", "addiction without a prescription"),
        Flow("P", "A", "gamma*P", "addiction from a prescription"),
        Flow("S", "H", "theta1*S*H", "direct starts"),
        Flow("P", "H", "theta2*P*H", "starts from a prescription"),
        Flow("A", "H", "theta3*A*H", "moves to heroin or fentanyl"),
        Flow("A", "R", "zeta*A", "recovery"),
        Flow("H", "R", "nu*H", "recovery"),
        Flow("R", "A", "sigma*R*A/(A + H + 1e-10)", "relapse"),
        Flow("R", "H", "sigma*R*H/(A + H + 1e-10)", "relapse"),
        # Each person who dies is replaced by one at risk, so the shares keep their sum.
        *(Flow(name, "S", f"mu*{name}", "other deaths") for name in "PAHR"),
        Flow("A", "S", "mu_A*A", "overdose deaths"),
        Flow("H", "S", "mu_H*H", "overdose deaths"),
    ),
    affected=("A", "H", "R"),
    focus=("A", "H"),
    focus_label="People with addiction",
    t_end=10,
    shares=True,
    population=POPULATION_2018,
    people=POPULATION_2018,
    time_unit="years",
    time_start="2013",
    openings=Openings(
        view="data",
        layout="panels",
        sliders=("k", "theta1", "nu", "mu_H"),
        sweeps={"theta1": (0.05, 0.1, 0.15, 0.3)},
        phase=("A", "H"),
        bifurcation="theta1",
        regimes=("theta1", "nu"),
    ),
)  # fmt: skip
