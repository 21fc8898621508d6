"""Every bound on a request, in one place. docs/api.md lists them for users."""

from models.errors import InputError

VALUE = 1e12  # any parameter or starting value
SMALLEST = 1e-100  # nonzero values below this underflow once they are multiplied
HORIZON = 1e9
SHORTEST_HORIZON = 1e-6
LOWEST_ORDER = 0.3
CHANGES = 20
TIMES = 10_000
FIXED_STEPS = 500_000
SOLVER_CALLS = 2_000_000  # evaluations of the flows in one adaptive solve
CAPUTO_STEPS = 20_000
SWEEP_VALUES = 200
SWEEP_POINTS = 2_000_000  # values x times x compartments
FAMILY = 8
STARTS = 24
SAMPLES = 20_000
RUNS = 10_000
POPULATION = 10**10
STOCHASTIC_STEPS = 200_000
STOCHASTIC_DRAWS = 400_000_000  # runs x steps x flows
STORED_VALUES = 25_000_000  # runs or samples x reported times x compartments
PINS = 4
FREE_QUANTITIES = 10
FIT_STARTS = 50
TITLE = 120
NOTES = 2_000

MODEL_TEXT = 10_000
COMPARTMENTS = 50
PARAMETERS = 200
FLOWS = 200
NAME_LENGTH = 40
NESTING = 30
EXPRESSION_SIZE = 400
EXPONENT = 20
DERIVED_TERMS = 40_000
SYMBOLIC_SECONDS = 3.0

REQUEST_BYTES = 2_500_000
FIELDS = 1_000
JOB_SECONDS = 90.0


def require(amount: float, limit: float, what: str, field: str, advice: str = "") -> None:
    """Refuse, before any work is done, a job that is past a limit."""
    if amount > limit:
        message = f"This needs {amount:,.0f} {what}; the limit is {limit:,.0f}. {advice}"
        raise InputError(message.strip(), field)
