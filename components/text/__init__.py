"""Results in words: labels, units, the headline, the glossary and safe HTML."""
