"""The two servers that can run the app: gunicorn, and waitress where that is missing."""

import ipaddress
from collections.abc import Iterable
from typing import Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from components.web.settings import THREADS, ServerSettings
from models.base import limits


def trusting_proxies(application: WSGIApplication, settings: ServerSettings) -> WSGIApplication:
    """Takes the scheme from X-Forwarded-Proto where gunicorn would: from the listed proxies.

    Waitress's own setting holds only one address.
    """

    def forwarded(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        scheme = environ.get("HTTP_X_FORWARDED_PROTO", "").strip().lower()
        if scheme in ("http", "https"):
            peer = ipaddress.ip_address(environ["REMOTE_ADDR"])
            if any(peer in network for network in settings.proxies):
                environ["wsgi.url_scheme"] = scheme
        return application(environ, start_response)

    return forwarded


def serve_with_waitress(application: WSGIApplication, settings: ServerSettings) -> None:
    """One process with threads, on any operating system."""
    import waitress

    print(f"Listening on {settings.host}, port {settings.port}. Stop with Ctrl+C.", flush=True)
    waitress.serve(
        trusting_proxies(application, settings),
        host=settings.host,
        port=settings.port,
        threads=THREADS,
        inbuf_overflow=limits.PAGE_REQUEST_BYTES + 1,  # keeps uploads off the disk
        clear_untrusted_proxy_headers=False,  # only the scheme is read, and that above
        channel_request_lookahead=1,  # without it, a closed connection goes unnoticed
    )


def serve_with_gunicorn(application: WSGIApplication, settings: ServerSettings) -> None:
    from gunicorn.app.base import BaseApplication

    class Application(BaseApplication):
        def load_config(self) -> None:
            for name, value in settings.gunicorn_options().items():
                self.cfg.set(name, value)

        def load(self) -> Any:
            return application

    Application().run()
