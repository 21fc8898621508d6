"""Names as the papers print them: `theta1` is θ₁ and `M_UE` is M with the subscript UE."""

import re
import unicodedata
from functools import lru_cache

_LETTERS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega"
)
GREEK = {
    spell(name): unicodedata.lookup(f"greek {case} letter {name.replace('lambda', 'lamda')}")
    for name in _LETTERS.split()
    for spell, case in ((str.lower, "small"), (str.capitalize, "capital"))
}
_LOWERED = str.maketrans("0123456789r", "₀₁₂₃₄₅₆₇₈₉ᵣ")


def symbol_parts(name: str) -> tuple[str, str]:
    """The base and the subscript."""
    split = re.fullmatch(r"([A-Za-z]+)(?:_(\w+)|(\d+))", name)
    base, subscript = (split[1], split[2] or split[3]) if split else (name, "")
    return GREEK.get(base, base), GREEK.get(subscript, subscript)


@lru_cache(maxsize=1024)
def symbol_text(name: str) -> str:
    """The symbol in plain text, with an underscore where Unicode has no subscript."""
    base, subscript = symbol_parts(name)
    if re.fullmatch(r"[0-9r]*", subscript):
        return base + subscript.translate(_LOWERED)
    return f"{base}_{subscript}"
