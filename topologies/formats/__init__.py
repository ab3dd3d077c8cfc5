"""Reading and writing networks."""

from .reading import load
from .writing import render, save

__all__ = ["load", "render", "save"]
