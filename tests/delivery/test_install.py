"""The ways in which the product is started, each from a folder other than the checkout."""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import urllib.request
from contextlib import contextmanager

import pytest

from models.base.compiled import cache_folder
from tests.servers import free_port, wait_until_up
from tests.support import ROOT


@contextmanager
def serving(command, folder, port, **environment):
    process = subprocess.Popen(command, cwd=folder, env=os.environ | environment)
    try:
        assert wait_until_up(f"http://127.0.0.1:{port}/healthz", process, 180) == b"OK"
        yield f"http://127.0.0.1:{port}"
    finally:
        process.terminate()
        process.wait(20)


def assert_whole(url, server):
    """A page, an asset, a template, and a job in a helper process."""
    for path in ("relapse", "assets/gate.js", "api/relapse/briefing.html?samples=10"):
        assert urllib.request.urlopen(f"{url}/{path}").status == 200
    response = urllib.request.urlopen(f"{url}/api/relapse/equilibria.json")
    assert json.load(response)["R0"] == pytest.approx(0.982421053)
    assert server in response.headers["Server"]


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Installed from a git URL, which builds the wheel. Dependencies come from this environment."""
    source, target = tmp_path_factory.mktemp("source"), tmp_path_factory.mktemp("installed")
    ignored = shutil.ignore_patterns(".*", "__pycache__", "node_modules", "tests")
    shutil.copytree(ROOT, source, ignore=ignored, dirs_exist_ok=True)
    identity = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
    for step in (["init"], ["add", "."], [*identity, "commit", "-m", "Copy"]):
        subprocess.run(["git", *step], cwd=source, check=True, capture_output=True)
    install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-build-isolation"]
    subprocess.run([*install, "--target", target, f"git+{source.as_uri()}"], check=True)
    return target


def test_the_installed_command(installed, tmp_path):
    assert {path.name.split("-")[0] for path in installed.iterdir()} == {
        "addiction_dynamics",
        "bin",
    }
    port = free_port()
    command = [installed / "bin" / "addiction-dynamics", "--port", str(port), "--no-browser"]
    with serving(command, tmp_path, port, PYTHONPATH=str(installed)) as url:
        assert_whole(url, "gunicorn")
        again = subprocess.run(
            command, env=os.environ | {"PYTHONPATH": str(installed)}, capture_output=True
        )
        assert b"Choose another with --host or --port" in again.stderr


def test_without_gunicorn_as_on_windows_the_command_uses_waitress(installed, tmp_path):
    port = free_port()
    script = "import sys; sys.modules['gunicorn'] = None\n"
    script += "from addiction_dynamics.components.launcher import main; main()"
    command = [sys.executable, "-c", script, "--port", str(port), "--no-browser"]
    with serving(command, tmp_path, port, PYTHONPATH=str(installed)) as url:
        assert_whole(url, "waitress")


def test_python_app_py_without_a_home_to_write_in(tmp_path):
    port = free_port()
    (tmp_path / "file").touch()  # no folder can be made under it, not even by root
    environment = {
        "PORT": str(port),
        "HOME": str(tmp_path / "file"),
        "NUMBA_CACHE_DIR": cache_folder(),
    }
    with serving([sys.executable, ROOT / "app.py"], tmp_path, port, **environment) as url:
        assert_whole(url, "waitress")


def test_the_dockerfile_copies_all_that_its_command_and_health_check_need(tmp_path):
    dockerfile, port = (ROOT / "Dockerfile").read_text(), free_port()
    for *sources, target in map(shlex.split, re.findall(r"^COPY (.*)", dockerfile, re.MULTILINE)):
        for source in sources:
            copy = shutil.copytree if (ROOT / source).is_dir() else shutil.copy
            copy(ROOT / source, tmp_path / target)
    health, command = map(json.loads, re.findall(r"CMD (\[.*\])", dockerfile))
    with serving([sys.executable, "-m", *command], tmp_path, port, PORT=str(port)) as url:
        assert_whole(url, "gunicorn")
        subprocess.run([sys.executable, *health[1:]], env={"PORT": str(port)}, check=True)


def test_requirements_are_pinned():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    assert all(re.match(r"#|[\w.-]+==\d", line) for line in lines)
