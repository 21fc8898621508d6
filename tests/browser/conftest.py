import pytest

from tests.browser.tab import Tab
from tests.servers import Server, chromium


@pytest.fixture(scope="session")
def server():
    with Server() as running:
        yield running


@pytest.fixture(scope="session")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def open_tab(browser):
    """Every test also checks that no script failed and that no request left the origin."""
    tabs = []

    def opened(url, **options):
        tabs.append(Tab(browser, url, **options))
        return tabs[-1]

    yield opened
    for each in tabs:
        each.page.context.close()
    assert [problem for each in tabs for problem in each.problems] == []


@pytest.fixture
def tab(open_tab, server):
    return open_tab(server.url)
