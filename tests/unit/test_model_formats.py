"""Antimony and SBML, read and written, against libRoadRunner and Antimony's own library."""

import csv
import html
import io
import json
import random
import re

import antimony
import numpy as np
import pytest

from models.analysis.trajectory import trajectory
from models.base import limits
from models.base.query import Query
from models.catalogue import custom, load_scenario, scenario_file
from models.errors import InputError
from models.formats.antimony_export import RESERVED, for_antimony
from models.formats.mathml import model_equations
from models.formats.sbml_export import to_sbml
from tests.model_corpus import CORPUS, TIMES, roadrunner_states, through_antimony
from tests.support import READINGS, ROOT, SIR, typed

COPASI_STYLE = (ROOT / "tests" / "copasi-style.xml").read_text()
STORED_TEXTS = json.loads((ROOT / "tests" / "stored" / "model-texts.json").read_text("utf-8"))


def opened(content, **fields):
    model_id, query = scenario_file.load(
        content if isinstance(content, bytes) else content.encode()
    )
    return load_scenario(model_id, query.updated(Query(list(fields.items()))))


def states(scenario, names=None, times=TIMES):
    model = scenario.model
    run = trajectory(scenario.set({"t_end": times[-1]}), times)
    return run.states[:, [model.index(name) for name in names or model.compartment_names]]


def close_to(expected):
    return pytest.approx(expected, rel=2e-6, abs=1e-8 * np.abs(expected).max())


@pytest.mark.parametrize("name", CORPUS)
def test_a_model_runs_as_in_libroadrunner_however_it_is_written(name):
    rewritten, sbml = through_antimony(CORPUS[name])
    names = typed(CORPUS[name]).model.compartment_names
    expected = roadrunner_states(sbml, names)
    for content in (CORPUS[name], rewritten, sbml):
        assert states(opened(content), names) == close_to(expected)


def random_events(chance):
    triggers = [
        "time > {}",
        "time >= {}",
        "{} < time",
        "time - lag >= {}",
        "time/2 > {} && on == 1",
    ]
    triggers += ["1.3 after time > {}", "time >= {} && time < 33", "time > {} && on == 0"]
    plain = ["b = 0.1", "b = 0.6", "g = 0.2", "b = first*1.5", "R = 0, S = S + R"]
    building = [
        "b = b/2",
        "g = b/3 + time/1000",
        "b = g*3, g = b/3",
        "I = I + 20*both",
        "b = I/900",
    ]
    for time in chance.sample(range(1, 50), chance.randint(1, 5)):
        trigger = chance.choice(triggers).format(time + 0.37)
        choices = plain[:4] if "after" in trigger else plain + building
        yield f"at {trigger}: {chance.choice(choices)}"


def test_random_timetables_run_as_in_libroadrunner():
    chance = random.Random(11)
    head = "S -> I; b*S*I/1000\nI -> R; g*I\nboth := b + g\nfirst = b\n"
    head += "S = 990; I = 10; R = 0; b = 0.3; g = 0.1; lag = 2.11; on = 1\n"
    for _ in range(12):
        text = head + "\n".join(random_events(chance))
        sbml = through_antimony(text)[1]
        expected = close_to(roadrunner_states(sbml, "SIR"))
        assert states(typed(text), "SIR") == expected, text
        assert states(opened(sbml), "SIR") == expected, text


def test_the_api_opens_a_model_file_and_runs_its_link(api):
    answer = api("open.json", data=(io.BytesIO(COPASI_STYLE.encode()), "model.xml"))
    series = api(f"{answer['model']}/trajectory.json?{answer['query']}&times=0,60")["series"]
    assert series["R"] == close_to(roadrunner_states(COPASI_STYLE, "R", (0, 60))[:, 0])


def test_brackets_that_antimony_adds_do_not_make_a_formula_too_long():
    weeks = " + ".join(f"piecewise(1, time - lag > {week}*span, 0)" for week in range(52))
    text = f"S -> I; weeks*S/2000\nweeks := {weeks}\nlag = 0.3; span = 1.1; S = 9; I = 1"
    rewritten, sbml = through_antimony(text)
    assert states(opened(rewritten), "SI") == close_to(roadrunner_states(sbml, "SI"))


UNMOVED = """
    compartment town = 2
    species S in town, E in town, I in town, R in town, N in town, Empty in town
    species $Ill in town, $Ratio in town, $Sink in town, $Clinics in town, $Twice in town
    S -> E; town*b*S*I/N
    E -> I; town*E/3
    I -> R; town*g*I
    R -> Sink; town*R/500
    Ill := b*(E + I) + time; Ratio := R/(R + E)
    Opening: at time > 22: Clinics = 5
    S = 990; E = 0; I = 10; R = 0; N = 1000; Empty = 0; Sink = 7; Clinics = 1; Twice = 2*b
    b = 0.3; g = 0.1
"""


def test_every_species_is_reported_whether_or_not_flows_move_it(api):
    rewritten, sbml = through_antimony(UNMOVED)
    names = ("S", "E", "I", "R", "N", "Empty", "Ill", "Ratio", "Sink", "Clinics", "Twice")
    expected = roadrunner_states(sbml, names)
    for content in (UNMOVED, rewritten, sbml):
        text = opened(content).model.text
        series = api("custom/trajectory.json", model=text, times=",".join(map(str, TIMES)))[
            "series"
        ]
        assert series.keys() == set(names)
        assert series["Ratio"][0] is None  # 0/0
        for name, course in zip(names, expected.T, strict=True):
            assert series[name][1:] == close_to(course[1:]), name


def test_a_species_with_a_rule_follows_sliders_and_interventions(client):
    fields = {"model": UNMOVED, "times": "0,20", "b": "0.5", "change": "10:b:0"}
    table = client.post("/api/custom/trajectory.csv", data=fields).text.lstrip("\ufeff")
    first, last = csv.DictReader(table.splitlines())
    assert (float(first["Ill"]), first["Ratio"], float(last["Ill"])) == (5, "", 20)


def test_a_total_that_nothing_moves_is_not_counted_among_the_people(api):
    model = typed(UNMOVED).model
    assert (model.compartment_names, model.affected) == (("S", "E", "I", "R"), ("E", "I"))
    answer = api("custom/answer.json", model=UNMOVED.replace("Opening", "#"))
    assert answer["R0"] == pytest.approx(0.3 / 0.1, rel=0.011)


@pytest.mark.parametrize(("start", "shares"), [(1, True), (0.99997, True), (1.01, False)])
def test_starts_that_sum_to_1_but_for_rounding_are_shares(start, shares):
    assert typed(f"S -> I; S*I\nS = {start}; I = 2e-6").model.shares is shares


@pytest.mark.parametrize(
    ("name", "annotation", "body"),
    [("rateOf", "symbols", "<notanumber/>"), ("RNORMAL", "distribution", "<ci>a</ci>")],
)
def test_a_function_that_only_stands_for_another_is_refused_by_name(name, annotation, body):
    mathml = '<math xmlns="http://www.w3.org/1998/Math/MathML">'
    stub = (
        f'<functionDefinition id="{name}"><annotation><{annotation} xmlns="http://sbml.org/'
        f'annotations/{annotation}"/></annotation>{mathml}<lambda><bvar><ci>a</ci></bvar>{body}'
        "</lambda></math></functionDefinition></listOfFunctionDefinitions>"
    )
    unused = COPASI_STYLE.replace("</listOfFunctionDefinitions>", stub)
    assert np.array_equal(states(opened(unused)), states(opened(COPASI_STYLE)))
    with pytest.raises(InputError, match=f"function {name}, which is not supported"):
        opened(unused.replace("<ci>I</ci>", f"<apply><ci>{name}</ci><ci>I</ci></apply>"))


@pytest.mark.parametrize("sample", STORED_TEXTS, ids=lambda sample: sample["kind"])
def test_stored_text_keeps_its_meaning(sample):
    ends = states(typed(sample["model"]), sample["at_60"])[-1]
    assert ends == close_to(np.array(list(sample["at_60"].values())))


def test_level_2_as_copasi_writes_it():
    scenario = opened(COPASI_STYLE.encode("utf-16"))
    model = scenario.model
    assert model.compartment_names == ("S", "I", "R", "u")
    assert (model.compartments[0].label, model.flows[0].label) == ("At risk", "Start")
    assert {"gamma", "pi", "R1_k1"} <= set(model.parameter_names)
    expected = roadrunner_states(COPASI_STYLE, model.compartment_names)
    assert states(scenario) == close_to(expected)


def test_sliders_reach_derived_values_and_can_reorder_events():
    for name, old, field, value in [
        ("initial assignments", "T = 6", "T", "9"),
        ("events on parameters", "on = 7.3", "on", "41.7"),
        ("events on parameters", "lax = 0", "lax", "1"),
    ]:
        scenario = typed(CORPUS[name], **{field: value})
        _, sbml = through_antimony(CORPUS[name].replace(old, f"{field} = {value}"))
        assert states(scenario) == close_to(
            roadrunner_states(sbml, scenario.model.compartment_names)
        )


EXPORTED = {
    **{
        name: ("custom", Query([("model", CORPUS[name])]))
        for name in ("piecewise", "events on parameters", "events on compartments", "volumes")
    },
    "interventions": ("custom", "change=7~10..31:gamma:50%25&change=12.2..40.1:beta:-30%25"),
    "reserved words": (
        "custom",
        Query([("model", "in -> end; pi*time*min*in\npi = 0.1; time = 2; min = 0.3; in = 5")]),
    ),
    "conditions as numbers": (
        "custom",
        Query([("model", "S -> I; (time > 4)*S/9 + piecewise(S/7, k, 0)\nk = 2; S = 8; I = 0")]),
    ),
}


@pytest.mark.parametrize("name", EXPORTED)
def test_exports_run_the_same_elsewhere_and_read_back(name):
    scenario = load_scenario(*EXPORTED[name])
    names, expected = scenario.model.compartment_names, states(scenario)
    text, sbml = for_antimony(scenario), to_sbml(scenario).decode()
    spelled = [f"{name}_" if name in RESERVED else name for name in names]
    assert roadrunner_states(sbml, names) == close_to(expected)
    assert roadrunner_states(through_antimony(text)[1], spelled) == close_to(expected)
    assert states(opened(text), names) == close_to(expected)
    assert states(opened(sbml)) == close_to(expected)


@pytest.mark.parametrize(("name", "reading"), READINGS)
def test_a_paper_loads_in_antimony_and_returns_under_its_own_names(name, reading):
    paper = load_scenario(name, reading)
    text = for_antimony(paper, interventions=False)
    assert "libAntimony" in through_antimony(text)[0]
    copy = typed(text)
    assert copy.model.parameter_names == paper.model.parameter_names
    assert (copy.values, copy.start) == (paper.values, paper.start)
    assert [(f.source, f.target, f.expression, f.label) for f in copy.model.flows] == [
        (f.source, f.target, f.expression, f.label) for f in paper.model.flows
    ]


def test_the_equations_show_the_events():
    rows = model_equations(typed(CORPUS["events on compartments"]).model, 1)
    assert html.unescape(re.sub("<[^>]*>", "", rows[-1])) == "peak←Iat time\xa020"


def test_the_editor_keeps_events():
    scenario = typed(CORPUS["events on compartments"])
    copy = load_scenario("custom", Query(custom.editable(scenario)))
    assert states(copy) == close_to(states(scenario))


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("Lockdown: at I > 100: beta = 0", "event Lockdown waits on I"),
        ("n = 5; Weekly: at time > n: n = n + 7", "event Weekly waits on n"),
        ("E: at time < 3 || time > 9: beta = 0", "event E has a trigger that is not"),
        ("E: at 2 after time > 9: beta = I/1000", "event E keeps changing values"),
        ("0 = S + I - z", "algebraic rule"),
        ("Chance: I -> S; uniform(0, 1)*I", "uniform"),
        ("Late: I -> S; delay(I, 3)", "function delay, which is not supported"),
        ("Peak: at rateOf(I) < 0: beta = 0", "function rateOf, which is not supported"),
        ("compartment c = 1; c' = 0.1; species S in c", "volume c changes"),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(statement, cause):
    text = f"{SIR.replace('gamma', 'g')}\n{statement}"
    for content in (text, through_antimony(text)[1]):
        with pytest.raises(InputError, match=cause):
            opened(content)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("<html></html>", "not SBML"),
        (COPASI_STYLE[:3000], "XML is broken"),
        (COPASI_STYLE.replace("<sbml", '<!DOCTYPE sbml [<!ENTITY a "b">]><sbml'), "document type"),
        (COPASI_STYLE.replace('id="R2"', 'id="R2" fast="true"'), "R2 is marked as fast"),
        (COPASI_STYLE.replace("<ci>I</ci>", "<apply><abs/>" * 200 + "</apply>" * 200), "too large"),
        (COPASI_STYLE.replace("<times/>", "<nonsense/>"), "not valid"),
        ("model a()\nS -> I; 1\nend\nmodel b()\nA: a()\nend", "submodel"),
        ("<" * (limits.MODEL_FILE + 1), "limit is 2,000,000"),
    ],
    ids=lambda value: value[-16:],
)
def test_a_faulty_file_is_refused_with_its_cause(content, cause):
    with pytest.raises(InputError, match=cause) as raised:
        opened(content)
    assert raised.value.field == "data"


def test_a_submodel_in_sbml_is_refused():
    antimony.loadAntimonyString("model a()\nS -> I; 1\nend\nmodel b()\nA: a()\nend")
    with pytest.raises(InputError, match="package comp"):
        opened(antimony.getCompSBMLString("b"))
