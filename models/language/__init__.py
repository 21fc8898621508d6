"""Rate expressions and model text: parsed into trees, then compiled, typeset or exported."""
