"""What users have stored with a release must open, whole, in every later one."""

import json

import pytest

from models.base.query import Query
from models.catalogue import load_scenario, scenario_file
from models.scenario import quantity_fields
from tests.page import Page
from tests.support import ROOT

STORED = ROOT / "tests" / "stored"
LINKS = {link["model"]: link for link in json.loads((STORED / "links.json").read_text())}


@pytest.mark.parametrize("name", LINKS)
def test_a_stored_link_opens_and_gives_its_numbers(api, name):
    query, end = LINKS[name]["query"], LINKS[name]["end"]
    page = Page(name, query)
    assert page.charts
    assert (page.complaints, page.link.pairs) == ([], Query(query).pairs)
    series = api(f"{name}/trajectory.json?{query}")["series"]
    assert {key: values[-1] for key, values in series.items()} == pytest.approx(end, rel=1e-3)


@pytest.mark.parametrize("path", sorted(STORED.glob("version-*.json")), ids=lambda path: path.stem)
def test_a_stored_file_opens_whole(path):
    name, opened = scenario_file.load(path.read_bytes())
    original = Query(LINKS[name]["query"])
    scenario = load_scenario(name, original)
    assert load_scenario(name, opened) == scenario
    assert set(original.without(*quantity_fields(scenario.model)).pairs) <= set(opened.pairs)
