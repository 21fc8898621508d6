import numpy as np
import pytest

from models.base.numbers import beside_threshold, exact, parse_number, parse_numbers, rounded
from models.base.query import Query
from models.catalogue import load_scenario
from models.errors import InputError
from tests.support import READINGS, random_fields


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0,3", 0.3), ("1e-7", 1e-7), ("1/70", 1 / 70), (" .5 ", 0.5), ("0,123", 0.123),
        ("1.234", 1.234), ("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1,234,567", 1234567),
        ("50 000", 50000), ("−2", -2), ("1e 7", 1e7), ("2,3e-6", 2.3e-6), ("0", 0), ("0e5", 0),
    ],
)  # fmt: skip
def test_numbers_as_people_type_them(text, value):
    assert parse_number(text, "x") == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("15,000", "type 15000 or 15.000"), ("", "needed"), ("nan", "not a number"),
        ("inf", "not a number"), ("1/0", "divides by zero"), ("1e999", "too large"),
        ("1e-400", "too small"), ("1_000", "not a number"), ("2*3", "not a number"),
        ("1/2/3", "not a number"), ("٣", "not a number"),
    ],
)  # fmt: skip
def test_bad_numbers_name_their_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_number(text, "x")


def test_lists():
    assert parse_numbers("0,0.5,1", "x", 9) == (0, 0.5, 1)
    assert parse_numbers("0,1; 0,25", "x", 9) == parse_numbers("0.1, 1/4", "x", 9) == (0.1, 0.25)
    with pytest.raises(InputError, match="ambiguous"):
        parse_numbers("1,2, 3", "x", 9)


def test_exact_text_reads_back():
    for value in 10 ** np.random.default_rng(0).uniform(-30, 30, 300):
        assert parse_number(exact(value), "x") == value


def test_rounding_keeps_the_side_of_the_threshold():
    assert [rounded(v) for v in (1234567.8, 0.00153846, 24.8404, 0)] == [
        "1,234,568",
        "0.001538",
        "24.84",
        "0",
    ]
    assert [beside_threshold(v) for v in (0.999997, 1.0000004, 1)] == ["0.999997", "1.0000004", "1"]


@pytest.mark.parametrize(("name", "reading"), READINGS)
def test_a_link_restores_its_scenario(name, reading):
    random, model = np.random.default_rng(1), load_scenario(name, reading).model
    for _ in range(20):
        fields = Query(random_fields(model, random, zero_chance=0).items())
        change = f"change=1..2.5:{model.levers[0].name}:-12.5%25"
        scenario = load_scenario(name, f"{reading}&{fields}&{change}")
        assert load_scenario(name, scenario.link()) == scenario


@pytest.mark.parametrize(
    ("query", "field", "words"),
    [
        ("kapa=1", "kapa", "Did you mean kappa"),
        ("nu=1&nu=0", "nu", "2 times"),
        ("nu=1.5", "nu", "Allowed: 0 to 1"),
        ("init.A=-1", "init.A", "Allowed: 0"),
        ("order=0.1", "order", "0.3 to 1"),
        ("t_end=0", "t_end", "Allowed"),
        ("solver=rk4", "solver", "auto, abm5"),
        ("solver=abm5&order=0.9", "solver", "order 1 only"),
        ("variant=live-n", "variant", "no variants"),
        ("model=x", "model", "not a field"),
        ("change=5:phi", "change", "time:parameter:value"),
        ("change=5:psi:1", "change", "not a parameter"),
        ("change=5..2:phi:1", "change", "end after"),
        ("change=5:nu:50%25", "change", "Allowed: 0 to 1"),
    ],
)
def test_bad_fields_are_named(query, field, words):
    with pytest.raises(InputError, match=words) as raised:
        load_scenario("relapse", query)
    assert raised.value.field == field


def test_tracking_fields_are_ignored():
    assert load_scenario("relapse", "utm_source=a&fbclid=b") == load_scenario("relapse")


def test_changes_compound_and_end():
    scenario = load_scenario(
        "relapse", "change=10:phi:-50%25&change=20..30:phi:-50%25&change=40:phi:0.001"
    )
    assert [scenario.frozen_at(t).get("phi") for t in (0, 10, 20, 30, 40)] == [
        0.0044,
        0.0022,
        0.0011,
        0.0022,
        0.001,
    ]
    halved = load_scenario("relapse", "change=15000:phi:-50%25")
    assert halved.changes[0].sentence(halved.model) == "halve relapse from time 15,000"
