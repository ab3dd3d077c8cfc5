"""Macro-routing's own ideas, which the agents and the compiled engine share."""
