"""A model's small picture for the home page: the paper's own sweep, without axes."""

import numpy as np
from markupsafe import Markup

from components.charts.palette import css_color, ordered_colors
from components.markup import render
from components.text.labels import quantity_label
from models.analysis.sweep import default_values, opening_quantities, sweep
from models.analysis.trajectory import trajectory
from models.scenario import Scenario

_WIDTH = 320
_HEIGHT = 96


def thumbnail(scenario: Scenario) -> Markup:
    model = scenario.model
    varied = opening_quantities(model)[0]
    others = sweep(scenario, varied, default_values(scenario, varied)).runs
    runs = [*others, trajectory(scenario)]
    levels = [run.states @ model.focus_weights for run in runs]
    top = max(level.max() for level in levels) or 1.0
    lines = []
    for run, level, color in zip(runs, levels, [*ordered_colors(len(others)), "ink"], strict=True):
        places = np.column_stack([run.t / scenario.t_end * _WIDTH, (1 - level / top) * _HEIGHT])
        lines.append((" ".join(f"{x:.1f},{y:.1f}" for x, y in places), css_color(color)))
    quantity = quantity_label(model, varied)
    caption = f"{model.focus_label} over time, as {quantity[:1].lower()}{quantity[1:]} varies"
    return render("thumbnail.html", size=(_WIDTH, _HEIGHT), lines=lines, caption=caption)
