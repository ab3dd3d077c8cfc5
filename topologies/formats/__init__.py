"""Reading and writing networks."""

from ..options import ReadOptions
from .reading import inputs, load, load_with_format
from .writing import render, save

__all__ = ["ReadOptions", "inputs", "load", "load_with_format", "render", "save"]
