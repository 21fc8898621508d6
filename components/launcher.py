"""The `addiction-dynamics` command."""

import argparse
import importlib.util
import os
import socket
import subprocess
import sys
from pathlib import Path

# Run in a process of its own: gunicorn forks, which a waiting thread would make unsafe.
_OPEN_WHEN_READY = """
import socket, sys, time, webbrowser
for _ in range(300):
    try:
        socket.create_connection((sys.argv[1], int(sys.argv[2])), 1).close()
    except OSError:
        time.sleep(0.1)
    else:
        webbrowser.open(sys.argv[3])
        break
"""


def _require_free(host: str, port: int) -> None:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        raise SystemExit(
            f"Cannot listen on {host}, port {port}: {error.strerror}. Choose another with --host "
            "or --port."
        ) from None


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        prog="addiction-dynamics",
        description="Explore mathematical models of addiction in the browser.",
    )
    parser.add_argument(
        "--host", help="address to listen on; 0.0.0.0 lets a class join (default 127.0.0.1)"
    )
    parser.add_argument("--port", help="port to listen on (default 8050)")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    chosen = parser.parse_args(arguments)
    for name, value in (("ADDICTION_DYNAMICS_HOST", chosen.host), ("PORT", chosen.port)):
        if value:
            os.environ[name] = value

    # Installed, the flat layout lies inside one package; this makes `app` and `models` importable.
    sys.path.insert(0, str(Path(__file__).parents[1]))
    from app import server, settings
    from components.web import serving

    _require_free(settings.host, settings.port)
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(settings.host, settings.host)
    url = f"http://{f'[{host}]' if ':' in host else host}:{settings.port}{settings.prefix}"
    print(f"Addiction Dynamics is at {url}", flush=True)
    if not chosen.no_browser:
        subprocess.Popen([sys.executable, "-c", _OPEN_WHEN_READY, host, str(settings.port), url])
    if sys.platform == "win32" or not importlib.util.find_spec("gunicorn"):
        serving.serve_with_waitress(server, settings)
    else:
        serving.serve_with_gunicorn(server, settings)
