from functools import cache

import pytest

from tests.browser.tab import Tab
from tests.servers import Server, chromium


@pytest.fixture(scope="session")
def server():
    with Server() as running:
        yield running


@pytest.fixture(scope="session")
def window_with():
    """Tests share a window, and so its cache: compiling Plotly anew takes most of a short test."""
    with chromium() as browser:

        @cache
        def window(**options):
            context = browser.new_context(**options)
            context.new_page()  # keeps the window open between tests
            return context

        yield window


@pytest.fixture
def open_tab(window_with):
    """Every test also checks that no script failed and that no request left the origin."""
    tabs = []

    def opened(url, width=1366, height=768, **options):
        tabs.append(Tab(window_with(**options), url, width, height))
        return tabs[-1]

    yield opened
    for each in tabs:
        each.page.context.set_offline(False)
        each.page.close()
    assert [problem for each in tabs for problem in each.problems] == []


@pytest.fixture
def tab(open_tab, server):
    return open_tab(server.url)
