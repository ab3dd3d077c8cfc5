"""Named tuples passed by address.

Numba passes a tuple of arrays as a hundred separate words, at every call. By address, the engine
compiles in a fraction of the time, and its functions are cheap to call.
"""

from hashlib import sha256
from typing import Any, TypeVar

from numba import extending, types
from numba.core import cgutils, imputils
from numba.core.typing import templates

_Tuple = TypeVar("_Tuple")
# These parts of Numba have no type hints.
_extending: Any = extending
_cgutils: Any = cgutils
_imputils: Any = imputils
_templates: Any = templates


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        # The name goes into symbols, so it must be short and yet tell all layouts apart.
        super().__init__(f"Reference({sha256(target.name.encode()).hexdigest()[:16]})")

    @property
    def key(self) -> Any:
        return self.target

    def field(self, name: str) -> Any:
        kind = self.target[self.target.fields.index(name)]
        return _Reference(kind) if isinstance(kind, types.BaseNamedTuple) else kind


@_extending.register_model(_Reference)
class _Model(_extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, models: Any, reference: _Reference) -> None:
        address = models.lookup(reference.target).get_value_type().as_pointer()
        super().__init__(models, reference, address)


@_templates.infer_getattr
class _Fields(_templates.AttributeTemplate):  # type: ignore[misc]
    key = _Reference

    def generic_resolve(self, reference: _Reference, name: str) -> Any:
        return reference.field(name)


@_extending.lower_getattr_generic(_Reference)  # type: ignore[untyped-decorator]
def _read(context: Any, builder: Any, reference: _Reference, address: Any, name: str) -> Any:
    field = _cgutils.gep_inbounds(builder, address, 0, reference.target.fields.index(name))
    kind = reference.field(name)
    if isinstance(kind, _Reference):
        return field
    return _imputils.impl_ret_borrowed(context, builder, kind, builder.load(field))


def _refer(context: Any, target: Any) -> Any:
    """The address of a copy on the stack, good until the calling kernel returns."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _cgutils.alloca_once_value(builder, arguments[0])

    return _Reference(target)(target), generate


refer: Any = extending.intrinsic(_refer)
