"""The recipe in docs/development.md, followed in a copy of the product."""

import re
import shutil
import subprocess
import sys

from tests.support import ROOT

_USE_IT = """
from app import server
from components.views.base import Context
from components.views.registry import VIEWS
from models.base.query import Query
from models.catalogue import load_scenario

get = server.test_client().get
level = get("/api/relapse/trajectory.json").json["series"]["A"][-1]
answer = get("/api/relapse/burden.json?burden.weight=0.25").json
assert (answer["burden"][-1], answer["warnings"]) == (level / 4, [])
assert get("/api/relapse/burden.csv").text.startswith("t,burden")
assert get("/api/relapse/burden.json?burden.weight=2").json["field"] == "burden.weight"
assert "/{model}/burden.json" in get("/api/openapi.json").json["paths"]

query = Query("view=burden")
context = Context(load_scenario("relapse", query), query)
(option,) = VIEWS["burden"].options(context)
assert (option.field, option.label, option.value) == ("burden.weight", "Weight", "0.5")
assert VIEWS["burden"].content(context).charts[0].panels[0].series[0].y[-1] == level / 2
"""


def test_a_new_analysis_with_its_view_is_two_files_and_one_line(tmp_path):
    for folder in ("assets", "components", "models", "pages"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "app.py", tmp_path)
    recipe = (ROOT / "docs" / "development.md").read_text(encoding="utf-8")
    files = re.findall(r"```python\n# (\S+)\n(.*?)```", recipe, re.DOTALL)
    assert len(files) == 2
    for path, text in files:
        (tmp_path / path).write_text(text)
    line, path = re.search(r"Add `(.*?)` to a group in `(.*?)`", recipe).groups()
    registry = tmp_path / path
    registry.write_text(registry.read_text().replace('"checks",', f'{line} "checks",', 1))
    subprocess.run([sys.executable, "-c", _USE_IT], cwd=tmp_path, check=True)
