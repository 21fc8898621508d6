"""The names that stand at the right ends of lines, cut to the room that they have."""

from textwrap import shorten, wrap

from components.charts.spec import MOST_LABELS, Chart

_LONGEST = 24
_LONGEST_SYMBOL = 12


def _shortened(label: str) -> str:
    """Long names may differ only at their ends, so a symbol in brackets there is kept."""
    if len(label) <= _LONGEST:
        return label
    name, bracket, symbol = label.rpartition(" (")
    if bracket and len(symbol) < _LONGEST_SYMBOL:
        words = shorten(name, _LONGEST - len(symbol) - 2, placeholder="…")
        return f"{words.replace(',…', '…')} ({symbol}"
    return f"{label[: _LONGEST - 1]}…"


def _wrapped(label: str) -> list[str]:
    """A symbol in brackets stays with the word before it."""
    if len(label) <= _LONGEST:
        return [label]
    return wrap(label.replace(" (", "\N{NO-BREAK SPACE}("), _LONGEST)


def label_rows(chart: Chart) -> dict[str, list[str]]:
    """By label. A long one takes two rows where all of them still fit."""
    labels = {series.label for series in chart.series}
    rows = {label: _wrapped(label) for label in labels}
    roomy = sum(len(rows[label]) for label in labels if label) <= MOST_LABELS
    return {
        label: wrapped if roomy and len(wrapped) <= 2 else [_shortened(label)]
        for label, wrapped in rows.items()
    }
