"""Macro-routing's floods, compiled. They give the simulated agents' paths and counts exactly."""

from .searches import aggregate, solve

__all__ = ["aggregate", "solve"]
