"""The content security policy and the other protective headers."""

from dash import Dash
from flask import Response

from components.web.settings import ServerSettings


def _policy(settings: ServerSettings, *scripts: str) -> str:
    policy = {
        "default-src": ["'self'"],
        "script-src": ["'self'", *scripts],
        "style-src": ["'self'", "'unsafe-inline'"],  # Plotly and Mantine write their styles
        "img-src": ["'self'", "data:", "blob:"],  # images are exported in the browser
        "object-src": ["'none'"],
        "base-uri": ["'self'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'self'", *settings.embedders],
    }
    return "; ".join(" ".join([name, *sources]) for name, sources in policy.items())


def install(app: Dash, settings: ServerSettings) -> None:
    without_scripts = _policy(settings)

    @app.server.after_request
    def protect(response: Response) -> Response:
        # Dash registers its inline scripts on the first request, so they are hashed only now.
        is_page = response.mimetype == "text/html"
        policy = _policy(settings, *app.csp_hashes()) if is_page else without_scripts
        headers = response.headers
        headers["Content-Security-Policy"] = policy
        headers["X-Content-Type-Options"] = "nosniff"
        headers["Referrer-Policy"] = "strict-origin"  # a link holds the user's notes
        headers["Permissions-Policy"] = "camera=(), microphone=(), geolocation=()"
        if not settings.embedders:
            headers["X-Frame-Options"] = "SAMEORIGIN"
        return response
