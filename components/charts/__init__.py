"""One description of a chart, drawn by Plotly, drawn as SVG, or listed as a table."""
