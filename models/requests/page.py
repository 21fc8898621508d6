"""Fields of the page itself."""

from models.base import limits
from models.base.fields import Choice, Integer, Names

MODE = Choice(
    "page.mode",
    "Mode",
    "Show the page for a projector, or inside another site",
    {"": "Normal", "present": "Present", "embed": "Embed"},
)
SLIDERS = Names(
    "page.sliders", "Sliders", "The sliders that those modes keep", longest=limits.NAME_LIST
)
LESSON = Integer("page.lesson", "Step", "The lesson's step", 1, 99)
PRESET = Choice("page.preset", "Preset", "The preset whose caption is shown")
OVERVIEW_SWEEP = Choice(
    "overview.sweep", "Sweep", "Which of the paper's own sweeps the overview shows"
)
