"""Where a page and its charting script are served."""

from functools import lru_cache
from importlib import metadata

from flask import current_app, request
from werkzeug.sansio.utils import get_current_url

PLOTLY_PATH = f"_scripts/plotly-{metadata.version('plotly')}.min.js"


@lru_cache(maxsize=16)
def _origin(scheme: str, host: str) -> str:
    return get_current_url(scheme, host).rstrip("/")


def page_address(model_id: str) -> str:
    """In full, as the client of the present request reaches it."""
    return f"{_origin(request.scheme, request.host)}{current_app.config['PREFIX']}{model_id}"
