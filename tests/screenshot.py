"""`make screenshot` takes the README's picture from the running product."""

from tests.browser.tab import Tab
from tests.servers import Server, chromium
from tests.support import ROOT

with Server() as server, chromium() as browser:
    tab = Tab(browser, server.url).open("relapse")
    tab.traces()
    tab.page.screenshot(path=ROOT / "docs" / "screenshot.png")
