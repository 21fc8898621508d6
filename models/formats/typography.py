"""Mathematics as Word and PDF files print it, respelled in plain characters."""

import re
import unicodedata

from models.language.symbols import GREEK

_SIGNS = {
    "-": "−–—‐‑‒",
    "*": "·⋅∙•×∗⨯✕\u2062",
    "/": "÷∕⁄",
    "^": "ˆ",
    "->": "→⟶⇒⟹➔➝➞↦\uf0e0\uf0ae",
    "<-": "←⟵",
    "<->": "↔⇌⇄⟷",
    ":=": "≔≡",
    "<=": "≤⩽",
    ">=": "≥⩾",
    "!=": "≠",
    "'": "′’‘´ʹʼ\u0307",  # the last is the dot of Ṡ
    "sqrt": "√",
    "": "∅\u200b\u200c\u200d\u2060\u2061\u00ad\ufeff",
}
# Word's Symbol font keeps its letters in Unicode's private area, in the order of a to z.
_SYMBOL_FONT = {0xF041: "ΑΒΧΔΕΦΓΗΙθΚΛΜΝΟΠΘΡΣΤΥσΩΞΨΖ", 0xF061: "αβχδεφγηιφκλμνοπθρστυπωξψζ"}
_FROM_SYMBOL_FONT = {
    first + offset: letter
    for first, letters in _SYMBOL_FONT.items()
    for offset, letter in enumerate(letters)
}
_PLAIN = {ord(sign): plain for plain, signs in _SIGNS.items() for sign in signs}
_PLAIN |= {ord(letter): name for name, letter in GREEK.items()}
_PLAIN |= {ord("∆"): "Delta", ord("ς"): "sigma", ord("ɛ"): "epsilon"}

_RAISED = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿ]+")
_LOWERED = re.compile("[₀-₉ₐ-ₜᵢ-ᵪⱼ]+")
# Some journals print 0.3 as 0·3. As a comma, it is asked about and never taken for 0 times 3.
_RAISED_POINT = re.compile(r"(?<=\d)·(?=\d)(?!10\^)")


# Copying from a PDF lowers exponents: 3×10⁻⁴ arrives as 3×10−4, which would be read as 26.
_FLATTENED = re.compile(
    r"(?<![\w.])(?:(?P<digits>\d[\d.]{0,20}) ?[×·⋅] ?10(?P<either> ?[−–-]\d\d?|[1-9])"
    r"|10(?P<negative>[−–]\d\d?))(?![\w(]|\.\d| ?[*×·⋅/^])"
)


def flattened_power(text: str) -> tuple[str, str] | None:
    """The first such number as it is written, and as it was probably meant."""
    match = None if text.isascii() else _FLATTENED.search(text)
    if match is None:
        return None
    exponent = plain(match["either"] or match["negative"]).strip()
    return match[0], f"{match['digits'] or 1}e{exponent}"


def _subscript(match: re.Match[str]) -> str:
    lowered = unicodedata.normalize("NFKC", match[0])
    return lowered if lowered.isdigit() else f"_{lowered}"


def _upright(character: str) -> str:
    """Equation editors use italic alphabets of their own, which Unicode maps to the usual."""
    ordinary = character.isalpha() or character.isdecimal()
    return unicodedata.normalize("NFKD", character) if ordinary else character


def plain(text: str) -> str:
    if text.isascii():
        return text
    text = _RAISED.sub(lambda match: f"^({unicodedata.normalize('NFKC', match[0])})", text)
    text = _RAISED_POINT.sub(",", _LOWERED.sub(_subscript, text))
    upright = "".join(map(_upright, text.translate(_FROM_SYMBOL_FONT)))
    return unicodedata.normalize("NFC", upright.translate(_PLAIN))
