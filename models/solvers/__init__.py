"""Solvers. Each turns a `Problem` into a function from times to states."""
