"""The tabs of a model's page."""

from components.views.registry import GROUPS, VIEWS

__all__ = ["GROUPS", "VIEWS"]
