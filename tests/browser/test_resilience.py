import os
import shutil
import subprocess
import urllib.request
from contextlib import ExitStack

import pytest

from tests.browser.test_pages import assert_plot_follows_link
from tests.servers import Server, free_port, wait_until_up
from tests.support import ROOT


def test_workers_killed_in_mid_drag(open_tab):
    with Server() as server:
        tab = open_tab(server.url).open("relapse?view=series")
        tab.drag(
            "phi",
            50,
            30,
            lambda move: move == 10 and [worker.kill() for worker in server.workers()],
        )
        assert tab.settle().link.text("phi") == tab.box("phi").input_value()
        assert_plot_follows_link(tab, "relapse", "With addiction (A)", "A")


def test_a_restart_is_reported_and_survived(open_tab):
    server = Server()
    with server:
        tab = open_tab(server.url).open("relapse?view=series&nu=0.5")
    tab.box("kappa").fill("0.4")
    tab.box("kappa").press("Enter")
    tab.page.get_by_text("Lost contact with the server").wait_for()
    with server:
        assert tab.settle().text("#status") == ""
        assert str(tab.link) == "view=series&nu=0.5&kappa=0.4"
        assert_plot_follows_link(tab, "relapse", "With addiction (A)", "A")


def test_embedding_is_allowed_for_the_configured_sites_only():
    with Server(ADDICTION_DYNAMICS_EMBEDDERS="https://course.example") as server:
        headers = urllib.request.urlopen(f"{server.url}/relapse").headers
    assert headers["Content-Security-Policy"].endswith(
        "frame-ancestors 'self' https://course.example"
    )
    assert "X-Frame-Options" not in headers


def test_two_replicas_behind_nginx_under_a_prefix(open_tab, tmp_path):
    nginx = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")
    if not nginx and not os.environ.get("CI"):
        pytest.skip("nginx is not installed")
    with ExitStack() as stack:
        replicas = [
            stack.enter_context(Server(ADDICTION_DYNAMICS_PREFIX="/models/", WEB_CONCURRENCY="1"))
            for _ in range(2)
        ]
        port, site = free_port(), (ROOT / "docs" / "nginx.conf").read_text()
        for documented, actual in (
            ("8051", replicas[0].port),
            ("8052", replicas[1].port),
            ("8080", port),
        ):
            site = site.replace(f":{documented};", f":{actual};")
        folders = "".join(
            f"{kind}_temp_path {tmp_path}/{kind};"
            for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        )
        log = f"log_format replica '$upstream_addr $uri'; access_log {tmp_path}/access.log replica;"
        (tmp_path / "nginx.conf").write_text(
            f"daemon off; master_process off; pid {tmp_path}/pid; events {{}} http "
            f"{{ {folders} {log} {site} }}"
        )
        proxy = subprocess.Popen(
            [nginx, "-e", tmp_path / "error.log", "-c", tmp_path / "nginx.conf"]
        )
        stack.callback(proxy.wait)
        stack.callback(proxy.terminate)
        url = f"http://127.0.0.1:{port}/models"
        wait_until_up(f"{url}/healthz", proxy)

        tab = open_tab(url).open("").click("Relapse", "link").view("series")
        tab.drag("kappa", 30, 12)
        assert_plot_follows_link(tab.settle(), "relapse", "With addiction (A)", "A")
        assert "died out" in tab.view("ensemble").text(".summary")
        assert f'href="{url}/relapse?' in tab.view("briefing").download("Download as HTML").decode()
        served = {
            line.split()[0]
            for line in (tmp_path / "access.log").read_text().splitlines()
            if "_dash-update-component" in line
        }
        assert served == {f"127.0.0.1:{replica.port}" for replica in replicas}

        path = "/models/api/relapse/ensemble.json?runs=5"
        assert len({urllib.request.urlopen(replica.url + path).read() for replica in replicas}) == 1
        for worker in (*replicas[0].workers(), replicas[0].process):
            worker.kill()
        assert_plot_follows_link(
            tab.view("series").nudge("phi", 3), "relapse", "With addiction (A)", "A"
        )
