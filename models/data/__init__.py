"""Users' tables: reading them as they were saved, and lining them up with a model."""
