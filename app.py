"""Addiction Dynamics. Serve with `gunicorn app:server`, or run `python app.py`."""

import gc
import os

# The matrices are tiny: BLAS threads would only slow the start and fight the workers for cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Imports make much that lasts and little garbage. Collecting among it takes a fifth of the
# start-up, and would later pause a request now and then; so it is set aside below.
gc.disable()

from pathlib import Path

from dash import Dash

from components.page import shell
from components.web import server as web
from components.web.serving import serve_with_waitress
from components.web.settings import ServerSettings

ROOT = Path(__file__).parent
settings = ServerSettings.from_environment()

app = Dash(
    __name__,
    title="Addiction Dynamics",
    use_pages=True,
    pages_folder=str(ROOT / "pages"),
    assets_folder=str(ROOT / "assets"),
    url_base_pathname=settings.prefix,
    index_string=shell.index_page(settings.prefix),
    include_pages_meta=False,
    update_title="",
    suppress_callback_exceptions=True,  # each page brings its own controls
)
app.layout = shell.layout()
server = app.server
web.install(app, settings)
gc.freeze()
gc.enable()

if __name__ == "__main__":
    serve_with_waitress(server, settings)
