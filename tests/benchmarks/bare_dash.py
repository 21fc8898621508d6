"""The least that a Dash app can be, to compare start-up with."""

from dash import Dash, html

app = Dash(__name__)
app.layout = html.P("Hello")
server = app.server
