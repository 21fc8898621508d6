"""The engine: model declarations, solvers and analyses. Nothing here knows the web."""
