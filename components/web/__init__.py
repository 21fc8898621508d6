"""HTTP: the public API, the pages' own routes, and how they are served."""
