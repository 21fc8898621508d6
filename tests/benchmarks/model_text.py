"""Whether reading a model's text takes time in proportion to its length, however it is made."""

import time
from contextlib import suppress
from itertools import product

from models.base import limits
from models.errors import InputError
from models.formats import antimony
from tests.benchmarks.workload import report

_HEADS = ("", "S -> I; ", "S' = ", "k = ", "species ", "at ", "model ", "function f(", "a.b ", "β")
_UNITS = (
    *' \n"“;,.1a(+-:=$β²',
    *(
        '\\"',
        '"",',
        "/*\n",
        "/**/",
        "a ",
        "a,",
        "a.",
        "1,",
        "1 ",
        "a+",
        "a = 1,",
        "const ",
        " in a",
    ),
    *("\n+a", "βS", "(t)", "a' = a,", "model a()\n", "# a is b, a word that Antimony reserves\n"),
)


def _seconds(text):
    began = time.process_time()
    with suppress(InputError):
        antimony.read(text)
    return time.process_time() - began


def texts(length):
    repeated = {
        repr(head + unit): head + unit * ((length - 30) // len(unit)) + "?"
        for head, unit in product(_HEADS, _UNITS)
    }
    count = length // 24
    numbered = {
        "a chain of definitions": "".join(f"d{n + 1} := d{n}\n" for n in range(count)),
        "a chain of values": "".join(f"d{n + 1} = d{n}\n" for n in range(count)),
        "many values": "".join(f"d{n + 1} = 1\n" for n in range(count)),
        "many unknown names": "".join(f"d{n + 1} = e{n}\n" for n in range(count)),
        "many volumes": "".join(f"species a{n} in c{n}\n" for n in range(count)),
        "many functions": "".join(f"function f{n}(x);x;end\n" for n in range(count)),
    }
    return repeated | {name: f"S -> I; S\nd0 = 1\n{text}" for name, text in numbered.items()}


def awkward_models():
    """All are tried at a tenth of the limit, and the slowest few again at the limit."""
    short = {name: _seconds(text) for name, text in texts(limits.MODEL_TEXT // 10).items()}
    whole = texts(limits.MODEL_TEXT)
    taken = {name: _seconds(whole[name]) for name in sorted(short, key=short.get)[-12:]}
    slowest = max(taken, key=taken.get)
    growth = max(taken[name] / short[name] for name in taken)
    report(
        f"The slowest of {len(whole)} awkward model texts of {limits.MODEL_TEXT:,} characters",
        f"{taken[slowest]:.2f} s",
        f"{slowest}; ten times the length takes at most {growth:.0f} times as long",
    )
