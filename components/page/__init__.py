"""A model's page: its layout and its callbacks."""
