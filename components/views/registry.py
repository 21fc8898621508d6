"""The tabs of a model's page, in the rows and groups in which they are shown."""

from components.views import (
    bifurcation,
    briefing,
    checks,
    compare,
    data,
    ensemble,
    levers,
    method,
    model,
    phase,
    play,
    regimes,
    sensitivity,
    series,
    sweep,
)

GROUPS = {
    "Explore": (series, phase, sweep, bifurcation, regimes, sensitivity, ensemble, play),
    "Decide": (compare, levers, briefing, data),
    "Verify": (model, checks, method),
}
VIEWS = {module.VIEW.id: module.VIEW for modules in GROUPS.values() for module in modules}
