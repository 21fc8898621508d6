"""The server's settings, read from the environment. docs/deployment.md lists them."""

import ipaddress
import os
import re
from dataclasses import dataclass
from typing import Any

from models.base import limits

# Enough that users who wait for long jobs leave threads for those who drag sliders.
THREADS = 32
_MEMORY_FOLDER = "/dev/shm"

Network = ipaddress.IPv4Network | ipaddress.IPv6Network


def _whole_number(name: str, default: int, low: int, high: int) -> int:
    text = os.environ.get(name) or str(default)
    if not (text.isdecimal() and low <= int(text) <= high):
        raise SystemExit(f"{name} must be a whole number from {low} to {high}, not {text!r}.")
    return int(text)


def _networks(name: str, default: str) -> tuple[Network, ...]:
    listed = os.environ.get(name, default).replace("*", "0.0.0.0/0,::/0").replace(",", " ").split()
    try:
        return tuple(ipaddress.ip_network(entry) for entry in listed)
    except ValueError:
        raise SystemExit(f"{name} must list addresses or networks, such as 10.0.0.0/8.") from None


@dataclass(frozen=True)
class ServerSettings:
    """`prefix` begins and ends with a slash. `embedders` are the sites that may frame the pages.

    `proxies` are trusted to say that a request came by https.
    """

    host: str
    port: int
    workers: int
    prefix: str
    embedders: tuple[str, ...]
    proxies: tuple[Network, ...]

    @classmethod
    def from_environment(cls) -> "ServerSettings":
        prefix = f"/{os.environ.get('ADDICTION_DYNAMICS_PREFIX', '').strip('/')}/".replace(
            "//", "/"
        )
        if not re.fullmatch(r"[\w/.~-]+", prefix, re.ASCII):
            raise SystemExit("ADDICTION_DYNAMICS_PREFIX must be a plain path, such as /models/.")
        embedders = tuple(
            os.environ.get("ADDICTION_DYNAMICS_EMBEDDERS", "").replace(",", " ").split()
        )
        if not all(re.fullmatch(r"[\w:/.*-]+", origin, re.ASCII) for origin in embedders):
            raise SystemExit(
                "ADDICTION_DYNAMICS_EMBEDDERS must list origins, such as https://course.example."
            )
        return cls(
            host=os.environ.get("ADDICTION_DYNAMICS_HOST") or "127.0.0.1",
            port=_whole_number("PORT", 8050, 1, 65535),
            workers=_whole_number("WEB_CONCURRENCY", 2, 1, 256),
            prefix=prefix,
            embedders=embedders,
            proxies=_networks("FORWARDED_ALLOW_IPS", "127.0.0.1,::1"),  # as gunicorn reads it
        )

    @property
    def address(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    def gunicorn_options(self) -> dict[str, Any]:
        return {
            "bind": self.address,
            "workers": self.workers,
            "worker_class": "gthread",
            "threads": THREADS,
            "keepalive": 5,
            "graceful_timeout": 3,
            "limit_request_line": limits.REQUEST_LINE,  # longer links use the fragment
            "preload_app": True,  # a replacement for a lost worker is ready at once
            "control_socket_disable": True,
            # A worker touches a file there on every request, which a disk would slow.
            "worker_tmp_dir": _MEMORY_FOLDER if os.access(_MEMORY_FOLDER, os.W_OK) else None,
        }
