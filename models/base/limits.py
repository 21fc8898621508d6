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
ANSWER_NUMBERS = 2 * SWEEP_POINTS + 100_000  # any answer or workbook; a sweep adds its times
QUICK_NUMBERS = 100_000  # a larger answer is written by a helper process
FAMILY = 8
ORDERS = 4
ENSEMBLE_STARTS = 3
SEED = 2**32 - 1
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

MODEL_TEXT = 200_000
MODEL_FILE = 2_000_000  # bytes of SBML
COMPARTMENTS = 50
PARAMETERS = 400
FLOWS = 400
NAME_LENGTH = 120
NAME_LIST = COMPARTMENTS * (NAME_LENGTH + 2)
NESTING = 45
EXPRESSION_SIZE = 800
EXPONENT = 20
DERIVED_TERMS = 40_000
SYMBOLIC_SECONDS = 3.0

REQUEST_BYTES = 2_500_000
UPLOAD_REQUEST_BYTES = 26_000_000  # the routes that take a table
PAGE_REQUEST_BYTES = 35_000_000  # the page sends the same table in base 64
FIELDS = 1_000
FIELD_LENGTH = 2_500  # characters, unless the field declares more
REQUEST_LINE = 8_190  # gunicorn's largest
ADDRESS = REQUEST_LINE - len("GET  HTTP/1.1")
LINK_IN_QUERY = 3_500  # leaves room for proxies with smaller buffers
JOB_SECONDS = 90.0


def require(amount: float, limit: float, what: str, field: str, advice: str = "") -> None:
    """Refuse, before any work is done, a job that is past a limit."""
    if amount > limit:
        message = f"This needs {amount:,.0f} {what}; the limit is {limit:,.0f}. {advice}"
        raise InputError(message.strip(), field)
