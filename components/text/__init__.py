"""Results in words: labels, units and the headline."""
