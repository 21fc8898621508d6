"""Whether reading a model's text takes time in proportion to its length, however it is made."""

import time
from contextlib import suppress
from itertools import product

from models.base import limits
from models.errors import InputError
from models.formats import antimony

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


def _seconds(text: str) -> float:
    began = time.process_time()
    with suppress(InputError):
        antimony.read(text)
    return time.process_time() - began


def texts(length: int) -> dict[str, str]:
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


def main() -> None:
    whole, quarter = texts(limits.MODEL_TEXT), texts(limits.MODEL_TEXT // 4)
    taken = {name: _seconds(text) for name, text in whole.items()}
    print(f"The slowest of {len(whole)} texts of {limits.MODEL_TEXT:,} characters")
    for name in sorted(taken, key=taken.__getitem__, reverse=True)[:8]:
        growth = taken[name] / _seconds(quarter[name])
        print(f"{name:<28} {taken[name]:.2f} s, {growth:.1f} times that of a quarter of it")


if __name__ == "__main__":
    main()
