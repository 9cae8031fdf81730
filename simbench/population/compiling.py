"""How the kernel is compiled and cached."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np
from llvmlite import ir
from numba import config, njit, types
from numba.core import cgutils
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])

# The kernel allocates nothing, so it can do without reference counts, which would cost more than most of
# its functions do. Leaving out the wrappers that Python would call shortens compilation.
_OPTIONS: dict[str, Any] = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
}

as_int: Any = np.int64
"""Numba compiles a function again for each constant or narrow integer that it is given. This prevents it."""


def compiled(function: Function) -> Function:
    """A part of the kernel. Only other compiled functions can call it."""
    return cast(Function, njit(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A part of the kernel that is too small and too busy to be worth a call."""
    return cast(Function, njit(forceinline=True, **_OPTIONS)(function))


@inlined
def either(condition: Any, yes: float, no: float) -> float:
    """`yes if condition else no`, for finite numbers, without a branch for the processor to guess."""
    return condition * yes + (not condition) * no


def fingerprint() -> str:
    """Changes with any file of the kernel. Numba's own cache watches only the file of the cached function,
    and does not know whether bounds checks were on."""
    sources = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    return f"{hashlib.sha256(sources).hexdigest()} {config.BOUNDSCHECK}"  # type: ignore[attr-defined]


@intrinsic
def _prefetch(context: Any, array: Any, index: Any) -> Any:
    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = target.make_array(signature.args[0])(target, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, *map(cgutils.int32_t, (0, 3, 1))])
        return target.get_dummy_value()

    return types.void(array, types.intp), generate


prefetch: Any = (
    (lambda array, index: None) if config.DISABLE_JIT else _prefetch  # type: ignore[attr-defined]
)
"""Ask the processor to start loading `array[index]`. It reads nothing, so any index is safe."""
