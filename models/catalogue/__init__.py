"""From a model's name and a link's fields to a scenario."""

import copyreg
from functools import lru_cache

from models.base.cache import cached
from models.base.numbers import quoted
from models.base.query import Query
from models.base.wording import suggestion
from models.catalogue import custom
from models.errors import InputError, NotApplicableError
from models.model import Model
from models.paper import Check
from models.papers import PAPERS
from models.requests import registry
from models.requests import scenario as own
from models.scenario import Scenario, quantity_fields

MODEL_IDS = (*PAPERS, custom.ID)
_OWN = frozenset(field.name for field in own.FIELDS)
_TYPED_ONLY = frozenset(field.name for field in own.TYPED_ONLY)


class UnknownModelError(InputError):
    pass


def model_by_key(
    model_id: str,
    variant: str,
    text: str,
    affected: tuple[str, ...],
    focus: tuple[str, ...],
    time_start: str = "",
    time_unit: str = "",
) -> Model:
    if model_id == custom.ID:
        model = custom.custom_model(text, affected, focus)
    else:
        model = next(model for model in PAPERS[model_id].models if model.variant == variant)
    return model.dated(time_start, time_unit)


# Compiled code cannot be pickled, so another process looks the model up by its key.
copyreg.pickle(Model, lambda model: (model_by_key, model.key))


def find_model(model_id: str, query: Query) -> Model:
    model = _declared_model(model_id, query)
    return model.dated(own.TIME_START.read(query), own.TIME_UNIT.read(query))


def _declared_model(model_id: str, query: Query) -> Model:
    if model_id not in MODEL_IDS:
        raise UnknownModelError(
            f"There is no model {quoted(model_id)}.{suggestion(model_id, list(MODEL_IDS))} "
            f"The models are: {', '.join(MODEL_IDS)}.",
            "model",
        )
    models = PAPERS[model_id].models if model_id in PAPERS else ()
    if "variant" in query and len(models) < 2:
        raise InputError("This model has no variants. Leave the field out.", "variant")
    if not models:
        text = query.text("model", custom.EXAMPLE)
        return custom.custom_model(text, query.names("affected"), query.names("model.focus"))
    by_variant = {model.variant: model for model in models}
    return by_variant[query.choice("variant", by_variant, models[0].variant)]


@lru_cache(maxsize=16)
def _known_fields(model: Model, extra: frozenset[str]) -> frozenset[str]:
    known = (_OWN | extra) - (frozenset() if model.text else _TYPED_ONLY)
    return known.union(quantity_fields(model))


def load_scenario(
    model_id: str, query: Query | str = "", extra: frozenset[str] = registry.KNOWN
) -> Scenario:
    """`extra` lists the fields, beyond the scenario's own, that the link may hold."""
    query = Query(query) if isinstance(query, str) else query
    model = find_model(model_id, query)
    registry.check_fields(query, _known_fields(model, extra))
    return Scenario.from_query(model, query)


@cached
def paper_checks(model_id: str) -> tuple[Check, ...]:
    if model_id not in PAPERS:
        raise NotApplicableError(
            "A typed model has no paper, so there is nothing to check it against."
        )
    return tuple(PAPERS[model_id].checks())
