"""TAMCRA (De Neve and Van Mieghem, 2000): SAMCRA's forerunner, which keeps k paths a node."""

from ..problem import Problem
from ..results.answer import Answer
from ..spec import Options
from .samcra import search


def solve(problem: Problem, options: Options) -> Answer:
    return search(problem, options, options.k)
