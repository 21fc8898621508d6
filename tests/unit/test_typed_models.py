import random

import numpy as np
import pytest
import sympy

from models.analysis.conditions import Conditions
from models.analysis.equilibria import equilibria
from models.analysis.formula import r0_formula
from models.analysis.summary import summary
from models.analysis.trajectory import relative_error, trajectory
from models.base import limits
from models.base.query import Query
from models.catalogue import custom, load_scenario, scenario_file
from models.errors import InputError, ModelError, NotApplicableError
from models.formats.sbml_export import to_sbml
from models.language import expression
from tests.peers import roadrunner_for
from tests.support import READINGS, SIR, typed


def chain(length):
    names = [f"X{number}" for number in range(1, length)]
    flows = [f"{a} -> {b}; k*{a}" for a, b in zip(names, [*names[1:], "S"], strict=True)]
    head = [f"S -> X1; beta*S*({' + '.join(names)})/N", f"N := S + {' + '.join(names)}"]
    return typed("\n".join([*head, *flows, "beta = 0.1; k = 1; S = 99; X1 = 1"]), ",".join(names))


@pytest.mark.parametrize(("name", "reading"), READINGS)
def test_a_paper_gives_the_same_numbers_through_the_editor(name, reading):
    paper = load_scenario(name, f"{reading}&change=3:mu:10%25")
    copy = load_scenario("custom", Query(custom.editable(paper)))
    assert np.array_equal(trajectory(copy).states, trajectory(paper).states)
    assert summary(copy) == summary(paper)
    ours, theirs = (equilibria(Conditions.of(each)).feasible for each in (copy, paper))
    assert [(p.state.tolist(), p.stable) for p in ours] == [
        (p.state.tolist(), p.stable) for p in theirs
    ]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2^3^2", 512),
        ("-2^2", -4),
        ("2^-1", 0.5),
        ("8/4/2", 1),
        ("1 - 2 - 3", -4),
        ("2*(3 + 4)", 14),
        ("log(exp(2))", 2),
        ("sqrt(1e2)", 10),
    ],
)
def test_precedence(text, value):
    tree = expression.parse(text)
    assert expression.constant(tree) == value
    assert expression.parse(expression.to_text(tree)) == tree


def test_derivatives_match_sympy():
    rate = "a*X^b*exp(-Y/a)/(1 + sqrt(X*Y)) - log(X + b)*Y^2 + -X/Y"
    scenario = typed(f"-> X; {rate}\nY -> ; Y\na = 2; b = 1.5; X = 0.7; Y = 1.3")
    point = dict(zip(sympy.symbols("X Y b a"), (0.7, 1.3, 1.5, 2), strict=True))
    symbolic = sympy.sympify(rate)
    expected = [
        float(term.subs(point)) for term in (*map(symbolic.diff, list(point)[:3]), symbolic)
    ]
    program, state = scenario.model.system.linearisation(1), np.array(scenario.start)
    assert program(state, scenario.values)[0] == pytest.approx(expected, rel=1e-13)
    assert program.bind(scenario.values)(state)[:4] == pytest.approx(expected, rel=1e-13)


def test_antimony_as_it_is_written_elsewhere():
    text = (
        "\ufeff/* An epidemic\r\n of use */\r\nmodel *use()\r\n species S, I;\r\n J0: S => I; "
        "beta*S*I; // spread\r\n"
        ' J1: I -> ; I/4;\r\n const beta = 1/70; S = 9; I = 1;\r\n S is "At risk; #1"\r\nend\r\n'
    )
    model = typed(text).model
    assert (model.values, model.start, model.affected) == ((1 / 70,), (9, 1), ("I",))
    assert (model.compartments[0].label, [flow.label for flow in model.flows]) == (
        "At risk; #1",
        ["spread", "J1"],
    )


def test_names_that_mean_something_elsewhere_are_just_names():
    text = "E -> I; pi*lambda*gamma*h*E\npi = 1; lambda = 1; gamma = 1; h = 1; E = 1"
    scenario = typed(text, t_end=1, **{"par.h": 2})
    assert trajectory(scenario).states[-1, 0] == pytest.approx(np.exp(-2))
    assert load_scenario("custom", scenario.link()).get("par.h") == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("S -> I; bta*S\nbeta = 1", "Line 1: “bta” has no value. Did you mean beta"),
        ("\nS -> I", "Line 2: the flow .* has no rate"),
        ("S -> I; S**2", "Write powers with \\^"),
        ("S -> I; 2 S", "To multiply, write \\*"),
        ("S -> I; (S", "not closed"),
        ("S -> I; k*S\nk = 0,3", "Line 2: .*decimals with a point"),
        ("S - I -> R; S*I", "Each side of a flow names compartments"),
        ("S -> I; sin(S)", "not a function"),
        ("S -> I; a\na := b\nb := a", "defined through itself"),
        ("S -> I; k\nk = 1\nk = 2", "Line 3: k was already set on line 2"),
        ("S -> I; S*t", "Did you mean time"),
        ("S -> I; S\nS = -1", "below zero"),
        ("S -> I; k\nk = 1/0", "no finite value"),
        ("S -> I; S^9^9^9", "exponent is too large"),
        ("S -> I; " + "(" * 50 + "S" + ")" * 50, "nested too deeply"),
        ("S -> I; __import__('os').getcwd()", "not a function"),
        ("S -> I; S.real", "cannot be used|operator is missing"),
        ("# nothing", "no flow"),
        ("#" * 200_001, "200,000"),
        ("\n".join(f"A{n} -> B{n}; 1" for n in range(26)), "52 compartments; the limit is 50"),
    ],
    ids=lambda value: value[:24],
)
def test_errors_give_the_line_the_cause_and_a_mend(text, message):
    with pytest.raises(InputError, match=message) as raised:
        typed(text)
    assert raised.value.field == "model"


def test_mangled_text_is_read_or_refused_and_nothing_else():
    chance, read = random.Random(7), 0
    scraps = [
        *"+-*/^();:=#\"' \n,.0\\\x00é",
        "->",
        ":=",
        "1e308",
        "exp(",
        "sqrt",
        "S",
        "N",
        "is",
        "//",
        "/*",
    ]
    for _ in range(1500):
        text = chance.choice([SIR, custom.EXAMPLE])
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(text))
            text = text[:at] + chance.choice(["", *scraps]) + text[at + chance.randint(0, 3) :]
        try:
            states = trajectory(typed(text, t_end=5)).states
        except ModelError as error:
            assert len(error.message) > 20
        else:
            read += 1
            assert np.isfinite(states).all()
    assert 100 < read < 1400


def test_the_largest_model_works():
    scenario = chain(limits.COMPARTMENTS)
    found = equilibria(Conditions.of(scenario))
    assert found.r0 == pytest.approx(4.9)
    assert found.endemic[0].state[0] == pytest.approx(100 / 4.9)


def test_doubling_definitions_stay_small_and_symbolic_work_gives_up(monkeypatch):
    monkeypatch.setattr(limits, "SYMBOLIC_SECONDS", 0.3)
    rules = "\n".join(f"d{n + 1} := (d{n} + a)*(d{n} + b)/(1 + d{n}^2)" for n in range(60))
    scenario = typed(
        f"S -> I; d60*S*I\nI -> S; I\nd0 := a\n{rules}\na = 0.5; b = 0.2; S = 1; I = 1", "I"
    )
    assert scenario.model.system.size < 1000
    assert "No short formula" in r0_formula(Conditions.of(scenario)).note


@pytest.mark.parametrize(("name", "reading"), READINGS)
def test_sbml_runs_the_same_in_libroadrunner(name, reading):
    model = load_scenario(name, reading).model
    lever, end = model.levers[0].name, model.t_end
    scenario = load_scenario(
        name,
        f"{reading}&order=1&solver=auto&change={end / 7}..{end / 3}:{lever}:-50%25"
        "&change=0:mu:1e-3",
    )
    theirs = np.array(roadrunner_for(scenario).simulate(0, end, 101))
    assert (
        relative_error(trajectory(scenario, tuple(np.linspace(0, end, 101))).states, theirs) < 1e-6
    )


def test_sbml_keeps_every_function():
    scenario = typed("X -> Y; log(2 + X)*sqrt(X)*exp(-Y)*X^1.5*2e-1 # <a>\nX = 3", t_end=5)
    theirs = np.array(roadrunner_for(scenario).simulate(0, 5, 6))
    assert trajectory(scenario, (0, 1, 2, 3, 4, 5)).states == pytest.approx(theirs, abs=1e-7)
    with pytest.raises(NotApplicableError, match="no fractional"):
        to_sbml(load_scenario("fractional"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_saved_scenario_opens_whole(encoding):
    query = Query(
        [
            ("model", SIR),
            ("beta", "1/3"),
            ("change", "5:gamma:10%"),
            ("brief.notes", "ü\n"),
            ("compare.pin", "pin.name=A"),
        ]
    )
    model_id, opened = scenario_file.load(
        scenario_file.save("custom", query).decode().encode(encoding)
    )
    assert load_scenario(model_id, opened) == load_scenario("custom", query)
    assert (opened.text("brief.notes"), opened.all("compare.pin")) == ("ü\n", ["pin.name=A"])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"t,S\n", "not a saved scenario"),
        (b'{"format": "addiction-dynamics-scenario", "version": 99}', "newer release"),
    ],
)
def test_other_files_are_refused(content, cause):
    with pytest.raises(InputError, match=cause):
        scenario_file.load(content)
