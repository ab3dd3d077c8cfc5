"""Decorators for functions that only kernels call.

They are compiled into their caller's cache entry, without a Python wrapper or reference counts.
"""

from typing import Any, cast

import numba

from ..kernels import Function

_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "no_cpython_wrapper": True,
}


def inner(function: Function) -> Function:
    return cast(Function, numba.njit(forceinline=False, **_OPTIONS)(function))


def inline(function: Function) -> Function:
    """For hot loops: a call would copy the address and shape of every table."""
    return cast(Function, numba.njit(forceinline=True, **_OPTIONS)(function))
