"""Colours that stay apart for colour-blind readers, on light and dark backgrounds.

"ink", "muted" and "faint" are resolved by whatever draws the chart, to suit its background.
"""

from functools import lru_cache

import numpy as np

from models.model import Model

# Okabe and Ito's palette, then some of Paul Tol's.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY = (
    "#1f80c0", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9",
)  # fmt: skip
_SPARE = (ORANGE, PURPLE, SKY, "#999933", "#aa4499", "#44aa99", "#8c6d5a", "#7f7fd5")
SCENARIOS = ("muted", RED, BLUE, GREEN, PURPLE)
REGIMES = {
    "drug-free": SKY,
    "either": "#f0d000",
    "two-levels": "#7b54c8",
    "endemic": RED,
    "none": "#8a94a0",
}
_RAMP = np.array([(123, 84, 200), (46, 124, 196), (24, 160, 150), (112, 182, 64), (222, 168, 0)])


@lru_cache(maxsize=32)
def compartment_colors(model: Model) -> dict[str, str]:
    """Blue for the first compartment, red for addiction and green for the last, in every model."""
    names = model.compartment_names
    colors = {names[-1]: GREEN, names[0]: BLUE, model.focus[-1]: RED}
    others = [name for name in names if name not in colors]
    return colors | {name: _SPARE[index % len(_SPARE)] for index, name in enumerate(others)}


@lru_cache(maxsize=32)
def ordered_colors(count: int) -> tuple[str, ...]:
    """From dark to light, for values that have an order."""
    places = np.linspace(0, len(_RAMP) - 1, count)
    channels = [np.interp(places, range(len(_RAMP)), channel).astype(int) for channel in _RAMP.T]
    return tuple("#{:02x}{:02x}{:02x}".format(*rgb) for rgb in zip(*channels, strict=True))
