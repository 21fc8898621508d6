"""Where a scenario's range comes from: a fit's draws, each parameter's own range, or a spread."""

from dataclasses import replace

from models.analysis.draws import Range
from models.analysis.sensitivity import Sampling
from models.base import limits
from models.base.fields import Repeated
from models.base.numbers import check_range, exact, parse_number, percent, quoted, rounded
from models.errors import InputError, blame
from models.requests.adopted import RESULTS, SOURCE, read_adopted
from models.requests.base import Inputs
from models.requests.common import read_sampling
from models.scenario import Scenario

RANGE = Repeated(
    "spread.range",
    "Range",
    "A parameter's own range, in place of `spread`: `beta:0.2:0.4`. With a fourth part, as in "
    "`beta:0.2:0.4:0.3`, it is the range at that value and moves with the parameter",
    limits.PARAMETERS,
    "ranges",
)
UNCERTAINTY = (RANGE, *RESULTS, SOURCE)


def parse_range(entry: str, scenario: Scenario) -> Range:
    with blame(RANGE.name, entry):
        name, *texts = entry.split(":")
        if len(texts) not in (2, 3):
            raise InputError(f"Write {quoted(entry)} as parameter:low:high.")
        parameter = scenario.model.parameter(name.strip())
        low, high, *given = (
            check_range(parse_number(text, name), *parameter.bounds, name, name) for text in texts
        )
        value = given[0] if given else scenario.get(parameter.field)
        if not low <= value <= high:
            raise InputError(
                f"The range of {name}, {exact(low)} to {exact(high)}, must hold its value, "
                f"{exact(value)}."
            )
    return Range(parameter.field, low, high, value)


def read_ranges(inputs: Inputs) -> tuple[Range, ...]:
    """Of two ranges for one parameter, the later holds."""
    ranges = [parse_range(entry, inputs.scenario) for entry in RANGE.read(inputs.query)]
    return tuple({item.name: item for item in ranges}.values())


def read_uncertainty(inputs: Inputs, samples: int | None = None) -> Sampling:
    """One sampling serves every scenario of a comparison, which pairs them draw by draw."""
    adopted = read_adopted(inputs.scenario, inputs.query)
    if adopted and adopted.draws:
        return Sampling(len(adopted.draws.rows), draws=adopted.draws)
    return replace(read_sampling(inputs.query, samples), ranges=read_ranges(inputs))


def range_origin(inputs: Inputs, sampling: Sampling) -> str:
    """A sentence on where the range came from."""
    model, adopted = inputs.model, read_adopted(inputs.scenario, inputs.query)
    held = f"The range holds {sampling.level}% of {sampling.samples:,} runs"
    if sampling.draws and adopted:
        kind = "the fit's posterior" if adopted.sampled else "a normal approximation to the fit"
        return (
            f"{held}, drawn from {kind}. It covers doubt about the fitted values only, not about "
            "the other values or the model itself."
        )
    spread = f"within ±{percent(sampling.spread)} of its value"
    unbounded = " The fit left some estimates unbounded, so it gives no range." if adopted else ""
    if not sampling.ranges:
        return (
            f"{held}, with each parameter {spread}. That spread is an assumption, not a finding."
            + unbounded
        )
    own = []
    for item in sampling.ranges:
        parameter = model.parameter(item.name)
        low, high = item.ends(model, inputs.scenario.get(item.name))
        own.append(f"{parameter.label or parameter.name} {rounded(low)} to {rounded(high)}")
    named = {item.name for item in sampling.ranges}
    others = any(p.field not in named and inputs.scenario.get(p.field) for p in model.parameters)
    rest = f", and each other parameter {spread}" if others else ""
    return f"{held}, with the ranges that were entered ({'; '.join(own)}){rest}.{unbounded}"
