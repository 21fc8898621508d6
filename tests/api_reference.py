"""Writes the tables of docs/api.md from the declarations: `python -m tests.api_reference`."""

import re

from components.exports.documents import DOCUMENTS
from components.web.analyses import ANALYSES
from components.web.openapi import UPLOAD_ROUTES, schema, summary
from models.base import limits
from models.requests import registry, scenario
from tests.support import ROOT

DOCUMENT = ROOT / "docs" / "api.md"


def number(value):
    return f"{value:,.10g}" if 1e-3 < abs(value) < 1e9 or value % 10 == 5 else short(value)


def short(value):
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value:g}")


def table(heads, rows):
    return "".join(f"| {' | '.join(row)} |\n" for row in (heads, ["---"] * len(heads), *rows))


def names(fields):
    return ", ".join(f"`{field.name}`" for field in fields)


def allowed(field):
    rule = schema(field)
    parts = []
    if "enum" in rule:
        parts.append(", ".join(f"`{value}`" for value in rule["enum"] if value))
    if rule.get("minimum", -limits.VALUE) > -limits.VALUE:
        parts.append(f"{number(rule['minimum'])} to {number(rule['maximum'])}")
    if field.repeatable:
        parts.append("Repeatable" if field.most == limits.FIELDS else f"Up to {field.most:,} times")
    elif "maxItems" in rule:
        parts.append(f"Up to {field.most:,} numbers")
    if field.longest != limits.FIELD_LENGTH:
        parts.append(f"{field.longest:,} characters")
    if "default" in rule:
        parts.append(f"default `{rule['default']}`")
    return "; ".join(parts)


def field_table(fields):
    rows = [(f"`{field.name}`", field.help, allowed(field)) for field in fields]
    return table(("Field", "Meaning", "Allowed"), rows)


def limit_table():
    megabytes = (limits.REQUEST_BYTES / 1e6, limits.UPLOAD_REQUEST_BYTES / 1e6)
    rows = {
        "A request; one with a table, in MB": megabytes,
        "Fields; characters in one, unless stated above": (limits.FIELDS, limits.FIELD_LENGTH),
        "Characters in the path and query of a GET": (limits.ADDRESS,),
        "Smallest nonzero, and largest, parameter or start": (limits.SMALLEST, limits.VALUE),
        "A sweep's runs × times × compartments": (limits.SWEEP_POINTS,),
        "Numbers in any answer or workbook": (limits.ANSWER_NUMBERS,),
        "Fixed steps": (limits.FIXED_STEPS,),
        "Values stored for a band: samples × times × (compartments + 1)": (limits.STORED_VALUES,),
        "Stochastic steps; runs × steps × flows": (
            limits.STOCHASTIC_STEPS,
            limits.STOCHASTIC_DRAWS,
        ),
        "Free quantities in a fit": (limits.FREE_QUANTITIES,),
        "Evaluations or explicit steps in one adaptive solve; Caputo steps": (
            limits.SOLVER_CALLS,
            limits.CAPUTO_STEPS,
        ),
        "Seconds of computing for one job": (limits.JOB_SECONDS,),
    }
    return table(("Limit", "Value"), [(k, "; ".join(map(number, v))) for k, v in rows.items()])


def tables():
    others = {field for field in registry.FIELDS.values() if field not in scenario.FIELDS}
    routes = [*ANALYSES.values(), *DOCUMENTS.values()]
    used = {field for route in routes for field in route.fields}
    used |= {field for *_, fields in UPLOAD_ROUTES.values() for field in fields}
    return {
        "scenario fields": field_table(scenario.FIELDS),
        "analyses": table(
            ("Analysis", "Gives", "Fields", "JSON"),
            [
                (f"`{k}`", summary(a), names(a.fields), a.returns)
                for k, a in sorted(ANALYSES.items())
            ],
        ),
        "documents": table(
            ("Document", "Holds", "Fields"),
            [(f"`{name}`", item.help, names(item.fields)) for name, item in DOCUMENTS.items()],
        ),
        "uploads": table(
            ("Route", "Gives", "JSON"),
            [(f"`{name}`", about, keys) for name, (about, keys, _) in UPLOAD_ROUTES.items()],
        ),
        "analysis fields": field_table(sorted(others & used, key=lambda field: field.name)),
        "page fields": field_table(sorted(others - used, key=lambda field: field.name)),
        "limits": limit_table(),
    }


def current_text():
    text = DOCUMENT.read_text(encoding="utf-8")
    for name, content in tables().items():
        marker = f"<!-- generated: {name} -->\n"
        before, after = text.split(marker)
        text = before + marker + content + re.sub(r"\A(\|.*\n)*", "", after)
    return text


if __name__ == "__main__":
    DOCUMENT.write_text(current_text(), encoding="utf-8")
