"""TAMCRA (De Neve and Van Mieghem, 2000): SAMCRA's forerunner, which keeps k paths a node."""

from ..answer import Answer
from ..options import Options
from ..request import Problem
from .samcra import search


def solve(problem: Problem, options: Options) -> Answer:
    return search(problem, options, options.k)
