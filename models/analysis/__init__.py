"""Analyses. Each works on any model, and takes a scenario to a frozen result."""
