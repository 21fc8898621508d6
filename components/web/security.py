"""The content security policy and the other protective headers."""

from dash import Dash
from flask import Response

from components.web.settings import ServerSettings


def install(app: Dash, settings: ServerSettings) -> None:
    @app.server.after_request
    def protect(response: Response) -> Response:
        # Dash registers its inline scripts on the first request, so they are hashed only now.
        scripts = app.csp_hashes() if response.mimetype == "text/html" else []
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
        headers = response.headers
        headers["Content-Security-Policy"] = "; ".join(
            " ".join([name, *sources]) for name, sources in policy.items()
        )
        headers["X-Content-Type-Options"] = "nosniff"
        headers["Referrer-Policy"] = "strict-origin"  # a link holds the user's notes
        headers["Permissions-Policy"] = "camera=(), microphone=(), geolocation=()"
        if not settings.embedders:
            headers["X-Frame-Options"] = "SAMEORIGIN"
        return response
