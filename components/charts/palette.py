"""Every colour of the product: the pages' two themes, and the charts' own.

A chart names a theme's colour, such as "ink", and whatever draws it resolves the name. The styles
read the same names as CSS variables.
"""

from functools import lru_cache

import numpy as np

from models.model import Model

_SCHEME = "data-mantine-color-scheme"
_LIGHT_AND_DARK = {
    "page": ("#f4f6f9", "#12171e"),
    "card": ("#ffffff", "#1a2029"),
    "ink": ("#1b2430", "#e9edf2"),
    "muted": ("#556070", "#a9b4c2"),
    "faint": ("#a9b2be", "#626e7d"),
    "grid": ("#eceff3", "#28303b"),
    "line": ("#dde2e9", "#303945"),
    "edge": ("#8792a1", "#6d7a8b"),
    "shadow": ("#00000033", "#00000066"),
    "accent": ("#15609f", "#7dbdf5"),
    "on-accent": ("#ffffff", "#0c1a27"),
    "tint": ("#e9f2fa", "#1d3042"),
    "good": ("#0a6b4d", "#74d9b2"),
    "good-tint": ("#e2f4ec", "#15332a"),
    "warn": ("#7a4b00", "#f3cb7a"),
    "warn-tint": ("#fff4dc", "#372c14"),
    "bad": ("#a82a12", "#ffa48f"),
    "bad-tint": ("#fdebe6", "#3d201b"),
}
THEMES = {
    theme: {name: pair[at] for name, pair in _LIGHT_AND_DARK.items()}
    for at, theme in enumerate(("light", "dark"))
}

# After Okabe and Ito's palette, with the last three moved until all six stay apart with either
# kind of red-green colour blindness, on both backgrounds.
BLUE = "#1f80c0"
RED = "#d55e00"
GREEN = "#009e73"
ORANGE = "#e8b100"
PURPLE = "#7b3ff2"
SKY = "#62c8ee"
_SPARE = (ORANGE, PURPLE, SKY, "#a23b72", "#999933", "#f0a0d0", "#8c6d5a", "#7f7fd5")
SCENARIOS = ("muted", RED, BLUE, GREEN, PURPLE, ORANGE)
REGIMES = {
    "drug-free": SKY,
    "either": "#f0d000",
    "two-levels": "#7b54c8",
    "endemic": RED,
    "none": "#8a94a0",
}
# Two ordered sets in one chart take the cool ramp and the warm one, so that they share no colour.
_RAMPS = {
    "whole": [(123, 84, 200), (46, 124, 196), (24, 160, 150), (112, 182, 64), (222, 168, 0)],
    "cool": [(123, 63, 242), (46, 124, 196), (24, 170, 160), (130, 205, 240)],
    "warm": [(162, 45, 100), (213, 80, 20), (232, 140, 0), (226, 196, 40)],
}


def css_color(color: str) -> str:
    return color if color.startswith("#") else f"var(--{color})"


def _declared(theme: str) -> str:
    colors = THEMES[theme] | {"persists": RED, "dies-out": GREEN}
    listed = "".join(f"--{name}:{color};" for name, color in colors.items())
    return f"{{{listed}color-scheme:{theme}}}"


def css_variables() -> str:
    """A briefing is always dark on white."""
    return f":root,.briefing{_declared('light')}:root[{_SCHEME}=dark]{_declared('dark')}"


def css_until_loaded() -> str:
    """The system's theme, for the moment before Mantine has read the user's choice."""
    return f"@media (prefers-color-scheme:dark){{:root:not([{_SCHEME}]){_declared('dark')}}}"


@lru_cache(maxsize=32)
def compartment_colors(model: Model) -> dict[str, str]:
    """Blue for the first compartment, red for addiction and green for the last, in every model."""
    names = model.compartment_names
    colors = {names[-1]: GREEN, names[0]: BLUE, model.focus[-1]: RED}
    others = [name for name in names if name not in colors]
    return colors | {name: _SPARE[index % len(_SPARE)] for index, name in enumerate(others)}


@lru_cache(maxsize=32)
def ordered_colors(count: int, ramp: str = "whole") -> tuple[str, ...]:
    """From dark to light, for values that have an order."""
    stops = np.array(_RAMPS[ramp])
    places = np.linspace(0, len(stops) - 1, count)
    channels = [np.interp(places, range(len(stops)), channel).astype(int) for channel in stops.T]
    return tuple("#{:02x}{:02x}{:02x}".format(*rgb) for rgb in zip(*channels, strict=True))
