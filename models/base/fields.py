"""The fields of a link, other than a model's own parameters and starting values.

Fields beyond the original contract carry a dot. A name in a typed model cannot, so a field added
later never collides with a parameter in a model that somebody has stored.
"""

SCENARIO = frozenset(
    {"t_end", "order", "solver", "h", "variant", "view", "change"}
    | {"model", "affected", "model.focus"}
)

# Accepted by the API where the analysis takes them, or in a page's link, which names its `view`.
ANALYSIS = frozenset(
    {"times", "vary", "values", "from", "to", "samples", "spread", "seed"}
    | {"population", "runs", "dt", "data", "free", "observe"}
)

OPTIONS = frozenset(
    {"page.mode", "page.sliders", "page.lesson", "page.preset"}
    | {"at.time", "show.people"}
    | {"series.layout", "series.scale", "series.band"}
    | {"phase.x", "phase.y", "phase.z", "phase.start", "phase.orders"}
    | {"sweep.count", "sweep.show", "sweep.orders"}
    | {"branch.axis", "branch.show", "branch.family", "branch.values"}
    | {"map.x", "map.y", "map.x_from", "map.x_to", "map.y_from", "map.y_to"}
    | {"sensitivity.of", "sensitivity.chart", "curves.x", "curves.by", "curves.values"}
    | {"ensemble.starts", "ensemble.per"}
    | {"compare.pin", "brief.title", "brief.notes", "play.show"}
    | {"data.time", "data.unit", "data.decimal", "data.dates", "data.encoding", "data.sheet"}
    | {"fit.starts", "fit.bound", "fit.run"}
)

REPEATABLE = frozenset({"change", "phase.start", "compare.pin", "observe", "fit.bound"})

KNOWN = SCENARIO | ANALYSIS | OPTIONS

_TRACKING = frozenset(
    {"fbclid", "gclid", "dclid", "gbraid", "wbraid", "msclkid", "yclid", "twclid", "ttclid"}
    | {"igshid", "mc_cid", "mc_eid", "_ga", "_gl", "_hsenc", "_hsmi", "mkt_tok", "li_fat_id"}
)


def is_tracking(name: str) -> bool:
    return name.startswith("utm_") or name in _TRACKING


def parameter_field(name: str) -> str:
    """A typed model may call a parameter `h` or `order`; links then call it `par.h`."""
    return f"par.{name}" if name in KNOWN or is_tracking(name) else name
