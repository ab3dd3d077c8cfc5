"""The decorators of `routing.kernels`, with a leaner lowering to machine code.

The engine's loops run over two or three metrics. Unrolling them gains nothing, and more than
doubles the wait for the first answer. And **no index may be negative**: making Python's wrap-around
work took a third of a flood's time.
"""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import compiler, compiler_machinery, lowering, typed_passes

from .. import kernels
from ..kernels import Function

# These parts of Numba have no type hints.
_compiler: Any = compiler
_machinery: Any = compiler_machinery
_lowering: Any = lowering
_passes: Any = typed_passes


class _Lower(_lowering.Lower):  # type: ignore[misc]
    def pre_lower(self) -> None:
        super().pre_lower()
        attributes = self.function.attributes
        attributes.add("optsize")
        if "alwaysinline" not in attributes:
            attributes.add("noinline")

    def lower_getitem(self, result: Any, expr: Any, value: Any, index: Any, signature: Any) -> Any:
        return super().lower_getitem(result, expr, value, index, _unsigned(signature))

    def lower_setitem(self, target: Any, index: Any, value: Any, signature: Any) -> Any:
        return super().lower_setitem(target, index, value, _unsigned(signature))


def _unsigned(signature: Any) -> Any:
    table, index, *value = signature.args
    if isinstance(index, types.Integer):
        index = types.uintp
    elif isinstance(index, types.UniTuple) and isinstance(index.dtype, types.Integer):
        index = types.UniTuple(types.uintp, len(index))  # type: ignore[no-untyped-call]
    return signature.replace(args=(table, index, *value))


@_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(_passes.NativeLowering):  # type: ignore[misc]
    _name = "compact_lowering"
    lowering_class = _Lower


class _Pipeline(_compiler.CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        pipeline = _compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [
            (_Lowering if step is _passes.NativeLowering else step, description)
            for step, description in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]


def _compact(decorator: Callable[[Any], Any]) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        compiled = decorator(function)
        compiled._compiler.pipeline_class = _Pipeline
        compiled.targetoptions.setdefault("forceinline", False)  # or it takes after its caller
        return compiled  # type: ignore[no-any-return]

    return decorate


kernel, inner, inline = _compact(kernels.kernel), _compact(kernels.inner), _compact(kernels.inline)
