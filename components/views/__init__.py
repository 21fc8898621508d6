"""One module for each tab of a model's page."""
