"""Read by gunicorn when it starts in this folder, as with `gunicorn app:server`."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent))

from components.web.settings import ServerSettings

globals().update(ServerSettings.from_environment().gunicorn_options())
