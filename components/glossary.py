"""Technical terms in plain words. Any of them in a page's prose opens its definition."""

import re
from typing import NamedTuple


class Term(NamedTuple):
    name: str
    pattern: str
    meaning: str


TERMS = (
    Term("Adams-Bashforth-Moulton", r"Adams-Bashforth-Moulton", "A way to solve the equations in equal steps: each step is predicted from the last five and then corrected."),
    Term("Affected", r"affected", "The groups that count as cases when R0 is worked out. Flows into them from anywhere else are the new cases."),
    Term("Basin", r"basins?", "All the starting points that lead to the same long-run outcome."),
    Term("Bifurcation", r"bifurcations?", "A value of a parameter at which long-run outcomes appear, vanish or swap stability."),
    Term("Compartment", r"compartments?", "One group of people in the model, such as those at risk or those in treatment."),
    Term("Deterministic", r"deterministic", "Without chance: the smooth course that a very large population would follow."),
    Term("Drug-free state", r"drug-free", "The equilibrium in which nobody is affected."),
    Term("Eigenvalue", r"eigenvalues?", "A rate at which a small disturbance of an equilibrium grows (positive) or fades (negative)."),
    Term("Endemic", r"endemic", "Present for good: addiction stays at a lasting level above zero."),
    Term("Equilibrium", r"equilibri(?:um|a)", "A state in which all flows balance, so that no group changes in size."),
    Term("Feasible", r"(?:in)?feasible", "Possible in reality: no group holds a negative number of people."),
    Term("Fold", r"folds?", "A point at which a stable and an unstable equilibrium meet and vanish, so that the outcome jumps."),
    Term("Hopf point", r"Hopf", "A point at which an equilibrium gains or loses its stability to oscillations."),
    Term("Horizon", r"horizon", "The time at which a run ends."),
    Term("Hysteresis", r"hysteresis", "Dependence on history: undoing a change does not undo its effect."),
    Term("Interval", r"intervals?", "The range of values that fit the data about as well as the estimate, if the model is right."),
    Term("Latin hypercube", r"Latin hypercube", "A way to draw random parameter values that covers each parameter's range evenly."),
    Term("Least squares", r"least squares", "Choosing the values that make the squared gaps between model and data smallest."),
    Term("Long-run level", r"long-run", "Where the model ends up if it runs for ever, which may be far beyond the horizon."),
    Term("Next-generation method", r"next-generation", "The standard way to derive R0: count the new cases that one generation of cases causes."),
    Term("Nullcline", r"nullclines?", "A curve on which one group is, for the moment, neither growing nor shrinking."),
    Term("Order α (Caputo, fractional)", r"Caputo|fractional|below order 1", "How much memory the model has. At order 1 only the present matters; the lower the order, the more the past holds change back."),
    Term("Order of a method", r"measured order|fifth[- ]order", "How fast the error shrinks with the step: at fifth order, half the step gives a 32nd of the error."),
    Term("p-value", r"p-values?", "The chance of so strong a correlation among the samples if the parameter had no effect."),
    Term("Parameter", r"parameters?", "A number that describes the situation, such as the rate at which people enter treatment."),
    Term("Phase portrait", r"phase portraits?", "A plot of one group against another, in which each run is a path through time."),
    Term("PRCC", r"PRCC", "Partial rank correlation: from −1 to 1, how steadily a result moves with one parameter once the others are allowed for."),
    Term("Predictor and corrector", r"predictor|corrector", "A first guess at the next step, and the better value that is computed from that guess."),
    Term("Projection", r"projection", "A view of only some of the groups. Paths that seem to cross differ in a group that is not shown."),
    Term("R0*", r"R0\*", "The value of R0 above which the low lasting level of addiction no longer exists."),
    Term("R0", r"R0", "The basic reproduction number: how many new cases one case causes while addiction is rare. Above 1, addiction can take hold."),
    Term("Rc", r"Rc", "The value of R0 below which established addiction collapses."),
    Term("R_φ", r"R_φ", "Like R0, but for relapse: how many relapses one case would cause if everyone else were in recovery."),
    Term("Regime and region", r"regimes?|regions?", "A set of parameter values with the same kind of outcome. In the relapse paper: 1, addiction dies out; 2, it dies out or persists; 3, it persists at a low or a high level; 4, it persists."),
    Term("Residual", r"residuals?", "The gap between an observation and the model's value for it."),
    Term("Runge-Kutta", r"Runge-Kutta", "A way to take one accurate step from several trial slopes, called stages."),
    Term("Sensitivity index", r"(?:sensitivity|local) ind(?:ex|ices)", "The percent by which R0 changes when a parameter rises by 1%."),
    Term("Separatrix", r"separatrix", "The border between two basins: starts on either side of it end differently."),
    Term("Stable and unstable", r"(?:un)?stable", "After a small disturbance the model returns to a stable equilibrium, but leaves an unstable one."),
    Term("Stochastic", r"stochastic", "With chance: whole people move at random, so every run differs."),
    Term("Sweep", r"sweep", "The same scenario, run at several values of one parameter."),
    Term("Tipping point", r"tipping points?", "A level at which a slightly higher or lower start leads to a quite different outcome."),
    Term("Transcritical point", r"transcritical", "The threshold at which two equilibria cross and swap stability, usually where R0 is 1."),
)  # fmt: skip

ANY_TERM = re.compile(
    r"(?<![\w-])(?:" + "|".join(f"({term.pattern})" for term in TERMS) + r")(?![\w*-])",
    re.IGNORECASE,
)
