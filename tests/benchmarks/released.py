"""The first release, unpacked from git's history, to time the present code beside."""

import io
import subprocess
import tarfile
import tempfile
from contextlib import contextmanager
from pathlib import Path

from tests.support import ROOT

COMMIT = "e020b82"


@contextmanager
def released():
    """A temporary folder that holds the release. Serve it with `Server(folder=...)`."""
    packed = subprocess.run(["git", "archive", COMMIT], cwd=ROOT, capture_output=True)
    if packed.returncode:
        raise SystemExit(
            f"This benchmark needs a clone whose history has commit {COMMIT}: "
            f"{packed.stderr.decode().strip()}"
        )
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(packed.stdout)) as archive:
            archive.extractall(folder, filter="data")
        yield Path(folder)
