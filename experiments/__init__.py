"""Studies, traffic models, statistics and figures."""
