"""Whether anybody is still waiting for the answer. WSGI itself only tells when one is written."""

import selectors
import socket

from flask import has_request_context, request


def client_has_gone() -> bool:
    if not has_request_context():
        return False
    if disconnected := request.environ.get("waitress.client_disconnected"):
        return bool(disconnected())
    connection = request.environ.get("gunicorn.socket")
    if connection is None:
        return False
    try:
        # A closed connection is ready to be read, and holds nothing.
        with selectors.DefaultSelector() as selector:
            selector.register(connection, selectors.EVENT_READ)
            ready = selector.select(0)
        # The plain socket's method, which also serves under TLS.
        return bool(ready) and not socket.socket.recv(connection, 1, socket.MSG_PEEK)
    except BlockingIOError:
        return False
    except (OSError, ValueError):
        return True
