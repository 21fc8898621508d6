"""The files that a scenario can be taken away as, by the names that the API gives them."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass

from components.exports import briefing, workbook
from components.views.base import Context
from components.views.registry import VIEWS
from models.base.fields import Field
from models.base.query import Query
from models.catalogue import load_scenario, scenario_file
from models.formats.antimony_export import for_antimony
from models.formats.sbml_export import to_sbml
from models.requests.briefing import NOTES, TITLE
from models.requests.common import PEOPLE, SAMPLING
from models.requests.compare import PIN
from models.requests.costs import PRICES
from models.requests.data import SAVED
from models.requests.scenario import VIEW
from models.requests.uncertainty import UNCERTAINTY

_OFFICE = "application/vnd.openxmlformats-officedocument"
_BRIEFING_FIELDS = (TITLE, NOTES, PIN, PEOPLE, *PRICES, *SAMPLING, *UNCERTAINTY, SAVED)


@dataclass(frozen=True)
class Document:
    """A `titled` one is named after the user's title."""

    write: Callable[[Context], bytes]
    media_type: str
    help: str
    fields: tuple[Field, ...] = ()
    titled: bool = False


DOCUMENTS = {
    "briefing.html": Document(
        briefing.document,
        "text/html",
        "The briefing, as one file to read or print",
        _BRIEFING_FIELDS,
        titled=True,
    ),
    "slides.pptx": Document(
        briefing.slides,
        f"{_OFFICE}.presentationml.presentation",
        "The briefing as PowerPoint slides, with editable charts and tables",
        _BRIEFING_FIELDS,
        titled=True,
    ),
    "workbook.xlsx": Document(
        workbook.workbook,
        f"{_OFFICE}.spreadsheetml.sheet",
        "The comparison, its time series and its parameters",
        (TITLE, NOTES, PIN, PEOPLE, *PRICES),
    ),
    "sbml.xml": Document(
        lambda context: to_sbml(context.scenario), "application/xml", "SBML level 3, at order 1"
    ),
    "antimony.txt": Document(
        lambda context: for_antimony(context.scenario).encode(),
        "text/plain",
        "The model and its interventions as Antimony, at order 1",
    ),
    "scenario.json": Document(
        lambda context: scenario_file.save(context.model.id, context.query),
        "application/json",
        "A [scenario file](#scenario-files)",
    ),
}


def file_name(name: str, extension: str) -> str:
    """`name` may be a user's title, so only its letters and digits are kept."""
    stem = "-".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", name).lower()))[:60]
    return f"{stem or 'download'}.{extension}"


def build(name: str, model_id: str, query: Query, address: str) -> tuple[bytes, str]:
    """The file's content and its name. `address` is that of the model's page."""
    document = DOCUMENTS[name]
    scenario = load_scenario(model_id, query)
    VIEW.read(query, VIEWS)
    content = document.write(Context(scenario, query, address))
    stem, _, extension = name.rpartition(".")
    title = TITLE.read(query) if document.titled else ""
    return content, file_name(title or f"{model_id} {stem}", extension)
