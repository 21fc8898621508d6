"""What a column's name, or a label in it, gives away."""

import re

_TIME_WORD = (
    r"(?:time|date|year|yr|quarter|month|week|day|period|jahr|monat|woche|datum|zeit|année|annee"
    r"|mois|año|mes|fecha)s?"
)
_TIME_NAME = re.compile(rf"(?:t|{_TIME_WORD})(?: ?[(\[].*)?", re.IGNORECASE)
# "Deaths per year" and "days in treatment" are measurements.
_TIME_PHRASE = re.compile(
    rf"{_TIME_WORD}[ _](?:code|number|no|index|since|from|ending|of|quarter|month)(?:[ _.].*)?"
    rf"|(?:calendar|fiscal|financial|report|reporting|study|elapsed|ref|reference|death|data"
    rf"|mmwr|epi|iso)[ _]?{_TIME_WORD}|time[ _].*",
    re.IGNORECASE,
)
_CODE = re.compile(
    r"(?:^|[ _.-])(?:codes?|ids?|fips|iso\d?|abbr\w{0,8})$"
    r"|fips$|^codes?\d+$|(?-i:[a-z](?:Code|ID|Id))$"
    r"|^(?:pruid|dguid|geoid|uid|vector|coordinate|decimals|zip)$",
    re.IGNORECASE,
)
_NUMBERING = re.compile(r"(?P<of>.+?)[ _.-](?:num|number|no|nr|key|order|sort)", re.IGNORECASE)
_REMARK = re.compile(
    r"(?:foot)?notes?(?:[ _]\w{1,12})?|comments?|remarks?|flags?|status|symbol|terminated",
    re.IGNORECASE,
)
_COUNT = re.compile(
    r"\b(?:n|number|counts?|deaths?|cases|population|people|persons|admissions|total|values?)\b",
    re.IGNORECASE,
)
_RATE = re.compile(
    r"\b(?:rates?|percent|percentage|pct|proportion|share|ratio|mean|average|median|taux)\b|%"
    r"|\bper[ _]?(?:\d|million|thousand|capita)",
    re.IGNORECASE,
)
_PER = re.compile(
    r"(?:\bper|\bpour|\bje|/) ?(?:(?P<digits>10?0?(?:[, .]?000){0,2})(?P<k>k)?|(?P<word>million|"
    r"thousand))(?![\d,.]?\d)\b",
    re.IGNORECASE,
)
# CDC WONDER's columns, which give the base only in the notes under the table.
_WONDER_RATE = re.compile(r"(?:crude|age.adjusted) rate", re.IGNORECASE)
_POPULATION = re.compile(r"(?:(?:total|resident|mid.year) )?pop(?:ulation)?\b[^a-z]*", re.I)
_WINDOW = re.compile(
    r"\b(?P<before>\d\d?)[- ]months?[- ](?:ending|rolling|moving|period ending)"
    r"|\b(?:rolling|moving|trailing)[- ](?P<after>\d\d?)[- ]month",
    re.IGNORECASE,
)
_LONGEST = 300


def _words(name: str) -> str:
    return name[:_LONGEST].replace("_", " ")


def is_time_name(name: str) -> bool:
    return _TIME_NAME.fullmatch(name) is not None


def is_time_phrase(name: str) -> bool:
    return _TIME_PHRASE.fullmatch(name) is not None


def is_code_name(name: str) -> bool:
    return _CODE.search(name[-_LONGEST:]) is not None


def numbered_name(name: str) -> str | None:
    """The "PANEL" of "PANEL_NUM"."""
    match = _NUMBERING.fullmatch(name[:_LONGEST])
    return match["of"] if match else None


def is_remark_name(name: str) -> bool:
    return _REMARK.fullmatch(name) is not None


def is_count_name(name: str) -> bool:
    return _COUNT.search(_words(name)) is not None


def is_rate_name(name: str) -> bool:
    return _RATE.search(_words(name)) is not None


def is_population_name(name: str) -> bool:
    return _POPULATION.fullmatch(_words(name)) is not None


def rate_base(text: str) -> float | None:
    """The 100,000 of "Deaths per 100,000 people"."""
    if _WONDER_RATE.fullmatch(text):
        return 1e5
    match = _PER.search(_words(text))
    if match is None:
        return None
    if match["word"]:
        return 1e6 if match["word"].lower() == "million" else 1e3
    base = float(re.sub(r"\D", "", match["digits"])) * (1e3 if match["k"] else 1)
    return base if base >= 100 else None


def months_counted(text: str) -> int | None:
    """The 12 of "12 month-ending". A rolling average is not a total, and has none."""
    match = _WINDOW.search(_words(text))
    if match is None or re.search(r"average|mean", _words(text), re.IGNORECASE):
        return None
    return int(match["before"] or match["after"]) or None
