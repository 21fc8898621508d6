"""Text as people paste it, and what they are told about how it was read."""

import random

import numpy as np
import pytest
import sympy

from models.analysis.conditions import Conditions
from models.analysis.equilibria import equilibria
from models.errors import InputError
from models.formats import antimony
from tests.support import SIR, typed

EQUATIONS = """\
dS/dt = Lambda - beta*S*I/N - mu*S
dI/dt = beta*S*I/N - (gamma + mu)*I
dR/dt = gamma*I - mu*R
N = S + I + R
Lambda = 20; beta = 0.3; gamma = 0.08; mu = 0.02
S(0) = 990; I(0) = 10; R(0) = 0
"""
VALUES = "\nΛ = 20, β = 3×10⁻¹, γ = 0.08, μ = 0.02\nS(0) = 990, I(0) = 10, R(0) = 0"


def flows(text):
    return [f"{f.source} -> {f.target}; {f.rate}".strip() for f in antimony.read(text).flows]


def notes(text):
    return " ".join(typed(text).model.notes)


def mended(text):
    return {mend.label: mend.applied_to(text) for mend in antimony.mends(text)}


def test_a_papers_equations_give_its_flows_and_conclusions():
    assert flows(EQUATIONS) == [
        "-> S; Lambda",
        "S -> I; beta*S*I/N",
        "I -> R; gamma*I",
        "S -> ; mu*S",
        "I -> ; mu*I",
        "R -> ; mu*R",
    ]
    found = equilibria(Conditions.of(typed(EQUATIONS)))
    assert (found.r0, found.endemic[0].state[1]) == pytest.approx((3, 400 / 3))
    assert "Lambda into S, mu*S out of S, mu*I out of I and mu*R out of R" in notes(EQUATIONS)


@pytest.mark.parametrize(
    "printed",
    [
        "S′ = Λ − βSI/N − μS,\nI′ = βSI/N − (γ + µ)I,   (2.1)\nR′ = γI − μR.\nN = S + I + R",
        "𝑑𝑆/𝑑𝑡=Λ−𝛽𝑆𝐼/𝑁−𝜇𝑆\n𝑑𝐼/𝑑𝑡=𝛽𝑆𝐼/𝑁−[𝛾+𝜇]𝐼\n𝑑𝑅/𝑑𝑡=𝛾𝐼−𝜇𝑅\n𝑁=𝑆+𝐼+𝑅",
        "dS\ndt\n= Λ – β S(t) I(t)/N(t)\n – μ S(t)\ndI(t)/dt = β·S·I/N –\n(γ + μ) I\nṘ = γ×I − μ R"
        "\nN(t) = S(t) + I(t) + R(t)",
    ],
)
def test_equations_as_word_and_pdf_files_print_them(printed):
    assert flows(printed + VALUES) == flows(EQUATIONS)
    assert antimony.read(printed + VALUES).values == pytest.approx(antimony.read(EQUATIONS).values)


def test_flows_from_word():
    model = typed("S → I; β₁·S·I\nI ⟶ R; γ·I²\nβ₁ = 3e−1\nγ = 0.1\nS = 9\nS is “At risk”").model
    assert [flow.rate for flow in model.flows] == ["beta1*S*I", "gamma*I^2"]
    assert (model.values, model.compartments[0].label) == ((0.3, 0.1), "At risk")


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        (
            "E' = -k*E; I' = p*k*E; A' = (1 - p)*E*k",
            {"E -> I; p*k*E", "E -> A; (1 - p)*E*k"},
        ),
        ("E' = -k*E; I' = (1 - p)*k*E", {"E -> I; (1 - p)*k*E", "E -> ; p*k*E"}),
        ("E' = -k*E; I' = 0.3*k*E; A' = 0.7*k*E", {"E -> I; 0.3*k*E", "E -> A; 0.7*k*E"}),
        ("c = k + p; E' = -c*E; I' = k*E", {"E -> I; k*E", "E -> ; p*E"}),
        (
            "C' = k*E + p*E; E' = -(k + p)*E; I' = k*E - I",
            {"E -> I; k*E", "E -> C; p*E", "-> C; k*E", "I -> ; I"},
        ),
        (
            "E' = -(k - p*I/(1 + I))*E*I; I' = I*E*(k - I*p/(I + 1))",
            {"E -> I; I*E*(k - I*p/(I + 1))"},
        ),
        (
            "E' = E*(k*(1 - E) - p*I); I' = p*E*I",
            {"-> E; E*k", "E -> ; E*k*E", "E -> I; p*E*I"},
        ),
    ],
)
def test_terms_find_the_partners_that_a_modeller_means(equations, expected):
    assert set(flows(f"{equations}\nk = 1; p = 0.5")) == expected


def test_derived_flows_always_add_up_to_the_equations():
    chance = random.Random(3)
    factors = ["a", "b", "2", "0.3", "(1 - a)", "(a + b)", "X", "Y", "Z", "(X - b*Y)", "exp(-X)"]
    point = {"a": 0.37, "b": 1.9, "X": 1.3, "Y": 0.6, "Z": 2.2}
    for _ in range(40):
        pool = ["*".join(chance.choices(factors, k=chance.randint(1, 3))) for _ in range(3)]
        sides = [
            "".join(
                chance.choice(["+", "-", "+a*", "+(1 - a)*", "-2*"])
                + chance.choice(pool)
                + chance.choice(["", "", "/(X + Y)", "/3"])
                for _ in range(chance.randint(1, 4))
            )
            for _ in "XYZ"
        ]
        text = [f"{name}' = {side}" for name, side in zip("XYZ", sides, strict=True)]
        scenario = typed("\n".join([*text, *(f"{k} = {v}" for k, v in point.items())]), "X")
        ours = scenario.model.system.rhs()(np.array(scenario.start), scenario.values)
        theirs = [float(sympy.sympify(side, locals=point)) for side in sides]
        assert ours == pytest.approx(theirs, abs=1e-12), text


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (f"{SIR}\nconst S", "Antimony would hold it fixed. Here its flows move it"),
        ("J: S -> I; S\nJ: I -> R; I", "Several flows are named J. Antimony would keep only"),
        ("J: S -> I; S\nJ = 2", "J names both a flow and a value"),
        ("model a()\nS -> I; S\nend\nmodel b()\nI -> R; I\nend", "would run only b. Here they are"),
        ("model *a()\nS -> I; S\nS = 1\nend\nmodel b()\nS = 2\nend", "Only a is run"),
        ("model a()\nS -> I; k*S\nend\nk = 1", "Line 4 stands outside the model block"),
        (f"{SIR}\ndelta = 2", "delta is unused"),
        ("S -> I; S\nS = 1", "no start for I, so it starts at 0"),
        ("S -> I; S*I/N\nN = S + I\nS = 9; I = 1", "N was worked out once"),
        ("S -> I; S*I/N\nN = 10; S = N - 1; I = 1", "from the text's N. Its slider does not move"),
        ("-> S; pi\nS = 1", "pi on line 1 has no value of its own"),
        ("species S\nS -> ; S/K\nK = 6e23; S = 1", "K is too large for a slider"),
        ("dSdt = -2*S\nS = 1", "2*S out of S"),
        ("S' = -kS\nk = 1; S = 1", "kS as k*S"),
    ],
)
def test_what_might_surprise_is_said(text, said):
    assert said in notes(text)


def test_plain_text_gets_no_notes():
    assert notes(SIR) == ""


def test_a_start_under_another_name_is_offered():
    text = SIR.replace("I = 10", "I₀ = 10")
    assert "I0 is unused, and the text gives no start for I, so I starts at 0" in notes(text)
    assert typed(mended(text)["Write I = 10"]).start == (990, 10, 0)


def test_a_comma_in_a_number_is_asked_about():
    text = SIR.replace("990", "1,990")
    with pytest.raises(InputError, match=r"Is it 1990 or 1\.990\?"):
        typed(text)
    assert [typed(choice).start[0] for choice in mended(text).values()] == [1990, 1.99]


@pytest.mark.parametrize(
    ("text", "label", "flow", "values"),
    [
        ("S -> I; k*S\nk = 0·3", "Write 0.3", "S -> I; k*S", {"k": 0.3}),
        ("S -> I; S\nS = 2 500 000", "Write 2500000", "S -> I; S", {"S": 2.5e6}),
        ("S -> I; bta*S\nbeta = 1", "Write beta for bta", "S -> I; beta*S", {"beta": 1}),
        ("S -> I; k*S\nk = 3 × 10−4", "Write 3e-4", "S -> I; k*S", {"k": 3e-4}),
        ("S -> I; k*S\nk = 10−3", "Write 1e-3", "S -> I; k*S", {"k": 1e-3}),
        ("S -> I; S\nS = 2.5×106", "Write 2.5e6", "S -> I; S", {"S": 2.5e6}),
        ("S -> I; S**2", "Write ^ for **", "S -> I; S^2", {}),
        ("S -> I; S\nconst S = 1", "Hold S fixed", "-> I; S", {"S": 1}),
        ("S -> I; N\nN = S + I", "Let N follow the run", "S -> I; N", {}),
        (
            "S′ = −βS − kS",
            "Add beta and k at 0.1, to set later",
            "S -> ; beta*S",
            {"beta": 0.1, "k": 0.1},
        ),
    ],
)
def test_each_offered_mend_gives_a_text_that_reads(text, label, flow, values):
    after = mended(text)[label]
    assert (flows(after)[0], antimony.read(after).values) == (flow, values)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("S' = -k S/2 N\nk = 1; N = 2", "unclear whether “N” belongs below"),
        ("S' = -abS\na = 1; b = 1; ab = 2; bS = 1", "could be a\\*bS or ab\\*S"),
        ("S' = -S\ndS/dt = S", "already has an equation, on line 1"),
        ("S -> I; S\nS' = 1", "both flows and an equation"),
        ("S -> I; S\ninit.S = 1", "“init.S” is not a name"),
        ("S -> I; S\n/* note", "Line 2: “/\\* note” is not understood"),
    ],
)
def test_what_has_two_readings_or_none_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        typed(text)


def test_functions_that_double_at_each_level_are_stopped():
    nested = "".join(f"function f{n + 1}(x)\nf{n}(x)*f{n}(x)\nend\n" for n in range(60))
    with pytest.raises(InputError, match="too long"):
        typed(f"function f0(x)\nx\nend\n{nested}S -> I; f60(S)")


@pytest.mark.parametrize(
    ("formula", "value"),
    [("3 × 10⁻⁴", 3e-4), ("3 × 100", 300), ("10 − 4", 6), ("10−2×3", 4), ("2 × 10^6", 2e6)],
)
def test_arithmetic_on_tens_is_not_taken_for_a_power(formula, value):
    assert typed(f"S -> I; k*S\nk = {formula}").values == pytest.approx((value,))


def test_a_clause_after_the_equations_defines_its_names():
    text = "S′ = −λS\nI′ = λS − γI\nwhere λ = βI/N, and N = S + I.\nβ = 0.3; γ = 0.1; S = 9; I = 1"
    slopes = typed(text).model.system.rhs()(np.array([6.0, 4.0]), (0.3, 0.1))
    assert slopes == pytest.approx([-0.72, 0.32])


def test_a_net_flow_is_pointed_out():
    values = "\nb = 1; g = 1; S = 9; I = 1"
    assert "count only the difference" in typed("S -> I; b*S*I - g*I" + values).model.notes[0]
    assert not typed("S -> I; (b - g)*S*I" + values).model.notes
