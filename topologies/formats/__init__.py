"""Reading and writing networks."""

from .reading import load
from .writing import save

__all__ = ["load", "save"]
