"""From a table of runs to a formula, its uncertainty and a safety index."""
