"""Scripts and styles: compressed once for each worker, and cached for long by browsers."""

import mimetypes
import threading
from importlib import resources

from cachetools import LRUCache
from flask import Blueprint, Flask, Response, request, send_file
from flask_compress import Compress

from components.page.addresses import PLOTLY_PATH

routes = Blueprint("static", __name__)
_YEAR = 365 * 24 * 3600
_MEDIA_TYPES = {
    ".js": "text/javascript",
    ".mjs": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".json": "application/json",
    ".map": "application/json",
}


def fix_media_types() -> None:
    """Python takes these from the system, and some Windows registries call scripts plain text.

    Browsers then refuse to run them.
    """
    for extension, media_type in _MEDIA_TYPES.items():
        mimetypes.add_type(media_type, extension)


@routes.get(f"/{PLOTLY_PATH}")
def plotly_script() -> Response:
    """Fetched by the page only when it first draws a chart."""
    return send_file(
        str(resources.files("plotly") / "package_data" / "plotly.min.js"), "text/javascript"
    )


class _Compressed:
    """The store that Flask-Compress keeps compressed files in, bounded in bytes."""

    def __init__(self) -> None:
        self._files: LRUCache[str, bytes] = LRUCache(16 * 2**20, len)

    def get(self, key: str) -> bytes | None:
        return self._files.get(key)

    def set(self, key: str, value: bytes) -> None:
        self._files[key] = value


def _compressor(server: Flask, **config: object) -> Compress:
    """Flask-Compress has one configuration for an app; files and replies need one each."""
    holder = Flask(server.name)
    holder.config.update(COMPRESS_REGISTER=False, COMPRESS_STREAMS=False, **config)
    return Compress(holder)


def install_caching(server: Flask, prefix: str) -> None:
    folders = tuple(
        f"{prefix}{folder}/" for folder in ("assets", "_dash-component-suites", "_scripts")
    )
    files = _compressor(
        server,
        COMPRESS_ALGORITHM=["br", "gzip"],
        COMPRESS_BR_LEVEL=5,
        COMPRESS_CACHE_BACKEND=_Compressed,
        COMPRESS_CACHE_KEY=lambda request: request.path,
    )
    replies = _compressor(
        server,
        COMPRESS_ALGORITHM=["zstd", "br", "gzip"],
        COMPRESS_ZSTD_LEVEL=1,
        COMPRESS_BR_LEVEL=0,
        COMPRESS_LEVEL=1,
    )
    # A class arrives all at once: one thread compresses while the others wait for its result.
    one_at_a_time = threading.Lock()

    @server.after_request
    def compress(response: Response) -> Response:
        if not request.path.startswith(folders) or response.status_code != 200:
            return replies.after_request(response)
        # Dash puts a file's time in the address of an asset, and a version in that of a script.
        if (
            "m" in request.args
            or request.path.endswith(PLOTLY_PATH)
            or response.cache_control.max_age
        ):
            response.headers["Cache-Control"] = f"public, max-age={_YEAR}, immutable"
        with one_at_a_time:
            response.direct_passthrough = False
            response.make_sequence()
            return files.after_request(response)
