"""Where a page and its charting script are served."""

from importlib import metadata

from flask import current_app, request

PLOTLY_PATH = f"_scripts/plotly-{metadata.version('plotly')}.min.js"


def page_address(model_id: str) -> str:
    """In full, as the client of the present request reaches it."""
    return f"{request.host_url.rstrip('/')}{current_app.config['PREFIX']}{model_id}"
