"""Counting waves, and stopping when there are too many or the user presses Ctrl-C."""

from typing import Any

from numba import extending, types

from .compact import inline, inner
from .tables import Halt, Work

_WAVES_BETWEEN_CHECKS = 1 << 16


@inline
def tally(work: Work, waves: int, payload: int) -> None:
    used = work.used[0]
    used["waves"] += waves
    used["payload"] += payload
    if used["waves"] > used["next_check"]:
        _check(work)


@inner
def _check(work: Work) -> None:
    used = work.used[0]
    if used["waves"] > used["allowance"]:
        raise Halt
    used["next_check"] = min(used["allowance"], used["waves"] + _WAVES_BETWEEN_CHECKS)
    handle_signals()


def _handle_signals(context: Any) -> Any:
    """Run Python's signal handlers, and pass on what they raise."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        python = context.get_python_api(builder)
        status = context.get_value_type(types.intc)
        shape = context.get_function_pointer_type(types.ExternalFunctionPointer(types.intc(), id))
        check = python._get_function(shape.pointee, "PyErr_CheckSignals")
        lock = python.gil_ensure()
        raised = builder.icmp_signed("!=", builder.call(check, []), status(0))
        python.gil_release(lock)
        with builder.if_then(raised, likely=False):
            context.call_conv.return_exc(builder)
        return context.get_dummy_value()

    return types.none(), generate


handle_signals: Any = extending.intrinsic(_handle_signals)
