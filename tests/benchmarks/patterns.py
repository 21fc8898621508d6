"""How every regular expression of the product grows with the length of awkward text.

Each is searched for in runs of one repeated piece, at two lengths. Linear time shows as a ratio
near `FACTOR`; one that backtracks shows its square or more.
"""

import ast
import importlib
import itertools
import re
import time

from tests.support import ROOT

SHORT = 2_000
FACTOR = 8
_SINGLE = ["1", "a", " ", "\t", "\n", ".", ",", "-", "(", '"', "'", "<", "_", "é", "/", "*", "#"]
_PIECES = [*_SINGLE, *(a + b for a, b in itertools.product("1a", " .,-_(/:")), "/*\n", "<!--", ", "]
_METHODS = {"match", "fullmatch", "search", "sub", "subn", "split", "findall", "finditer"}


def patterns():
    """Each with its place, and whether it is only ever tried at the start of the text."""
    for path in sorted([*ROOT.glob("models/**/*.py"), *ROOT.glob("components/**/*.py")]):
        source = path.read_text(encoding="utf-8")
        if not re.search(r"^import re$", source, re.MULTILINE):
            continue
        place = path.relative_to(ROOT)
        module = ".".join(place.with_suffix("").parts).removesuffix(".__init__")
        names = vars(importlib.import_module(module))
        for name, value in names.items():
            if isinstance(value, re.Pattern):
                used = set(re.findall(rf"\b{name}\.(\w+)\(", source))
                yield f"{place} {name}", value, bool(used) and used <= {"match", "fullmatch"}
        for call in ast.walk(ast.parse(source)):
            function = getattr(call, "func", None)
            if (
                getattr(getattr(function, "value", None), "id", "") == "re"
                and function.attr in _METHODS
            ):
                try:
                    text = eval(ast.unparse(call.args[0]), dict(names))
                except NameError:  # built from local values
                    continue
                yield f"{place}:{call.lineno}", re.compile(text), "match" in function.attr


def seconds(pattern, anchored, piece, length):
    text = piece * (length // len(piece)) + "\0"
    subject = text.encode() if isinstance(pattern.pattern, bytes) else text
    began = time.process_time()
    pattern.fullmatch(subject) if anchored else pattern.findall(subject)
    return time.process_time() - began


def main():
    found = list(patterns())
    slow = 0
    for place, pattern, anchored in found:
        first, piece = max((seconds(pattern, anchored, p, SHORT), p) for p in _PIECES)
        second = seconds(pattern, anchored, piece, FACTOR * SHORT)
        if second > 0.02 and second > 3 * FACTOR * first:
            slow += 1
            print(
                f"{place}: {second / first:.0f} times as long for {FACTOR} times as much {piece!r}"
            )
    print(f"{slow} of {len(found)} patterns take more than linear time.")


if __name__ == "__main__":
    main()
