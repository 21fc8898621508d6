"""Everything that knows Dash, Plotly or Flask."""
