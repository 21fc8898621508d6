"""What the animation shows."""

from models.base.fields import Choice

SHOW = Choice(
    "play.show",
    "Animate",
    "Animate time, or `vary` going from `from` to `to` and back",
    {"time": "Time", "ramp": "A parameter, up and down"},
    "time",
)
