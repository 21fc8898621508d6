"""Dash components that edit the link: the shared widgets, and one module for each form."""
