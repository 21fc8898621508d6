"""The baseline: the same models and views, written as a Dash tutorial would write them."""

from functools import partial
from urllib.parse import parse_qs

import numpy as np
import pandas as pd
import plotly.express as px
from dash import Dash, Input, Output, State, dcc, html
from scipy.integrate import solve_ivp
from scipy.optimize import fsolve

from models.catalogue import load_scenario
from tests.benchmarks.workload import PYCAPUTO, SLIDERS, SOLVE_IVP
from tests.peers import pycaputo_solution

# Without a graphics card, the WebGL that px would pick for long data would handicap it.
line = partial(px.line, render_mode="svg")
app = Dash(__name__, suppress_callback_exceptions=True)
server = app.server
app.layout = html.Div([dcc.Location(id="url"), html.Div(id="page")])


def solve(scenario, **extra):
    names = scenario.model.compartment_names
    if scenario.order < 1:
        t, states = pycaputo_solution(scenario, *PYCAPUTO)
    else:
        rhs, t = (
            scenario.model.system.rhs().bind(scenario.values),
            np.linspace(0, scenario.t_end, 290),
        )
        states = solve_ivp(
            lambda _, x: rhs(x), (0, t[-1]), scenario.start, t_eval=t, **SOLVE_IVP
        ).y.T
    return pd.DataFrame(states, columns=names).assign(t=t, **extra)


def series(scenario):
    frame = solve(scenario).melt("t")
    panels = (
        {"facet_col": "variable", "facet_col_wrap": 3}
        if scenario.model.openings.layout == "panels"
        else {}
    )
    return line(frame, x="t", y="value", color="variable", **panels).update_yaxes(matches=None)


def sweep(scenario):
    frames = [
        solve(scenario.set({name: value}), vary=name, run=f"{name} = {value}")
        for name, values in scenario.model.openings.sweeps.items()
        for value in dict.fromkeys((*values, scenario.get(name)))
    ]
    return line(pd.concat(frames), x="t", y=scenario.model.focus[0], color="run", facet_col="vary")


def phase(scenario):
    frames = [
        solve(scenario.starting_from({"A": a}), run=str(a)) for a in np.linspace(0.02, 0.35, 6)
    ]
    return line(pd.concat(frames), x="A", y="R", color="run")


def bifurcation(scenario):
    rows = []
    for kappa in np.linspace(0.1, 0.45, 60):
        rhs = scenario.model.system.rhs().bind(scenario.set({"kappa": kappa}).values)
        for guess in ([1, 0, 0], [0.6, 0.05, 0.35], [0.2, 0.25, 0.55]):
            state, _, solved, _ = fsolve(rhs, guess, full_output=True)
            if solved == 1 and state.min() > -1e-9:
                rows.append((kappa, state[1]))
    return px.scatter(pd.DataFrame(rows, columns=["kappa", "A"]), x="kappa", y="A")


@app.callback(Output("page", "children"), Input("url", "pathname"), State("url", "search"))
def page(path, search):
    name, query = path.strip("/"), parse_qs(search.lstrip("?"))
    scenario = load_scenario(name)
    field = query.get("slider", [SLIDERS[name]])[0]
    value, view = scenario.get(field), query.get("view", [scenario.model.openings.view])[0]
    slider = dcc.Slider(
        0, 2 * value, value / 200, value=value, marks=None, id="slider", updatemode="drag"
    )
    return [
        dcc.Store(id="case", data=[name, field, view]),
        html.Div(slider, style={"width": 360}),
        dcc.Graph(id="graph"),
    ]


@app.callback(Output("graph", "figure"), Input("slider", "value"), State("case", "data"))
def redraw(value, case):
    name, field, view = case
    draw = {"series": series, "sweep": sweep, "phase": phase, "bifurcation": bifurcation}[view]
    return draw(load_scenario(name).set({field: value}))
