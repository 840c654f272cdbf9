"""Hand kernels to Numba. Importing this loads it.

A kernel's module knows only plain functions. Numba is given a copy of each, whose globals hold the compiled copies of
the kernels that it calls.
"""

import logging
from collections.abc import Callable
from functools import partial
from threading import RLock
from types import FunctionType
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, event, types
from numba.extending import intrinsic

from capclear.engine.compiler.caching import keep_in
from capclear.engine.compiler.folder import cache_folder
from capclear.engine.jit import OPTIONS, as_given, lowest_bit, prefetch, unpadded, unsigned, widened, word

log = logging.getLogger("capclear")

_EVERY = {"no_cfunc_wrapper": True, "error_model": "numpy"}
_BUILDING = RLock()


def compiled_entry(function: Callable[..., Any]) -> Any:
    """Return Numba's form of a function that Python calls. It is kept on disk, and releases the interpreter."""
    with _BUILDING:
        folder, usual = cache_folder(), numba.config.CACHE_DIR
        copy = _calling_compiled(function)
        numba.config.CACHE_DIR = str(folder or usual)
        try:
            dispatcher = numba.njit(cache=folder is not None, nogil=True, **_EVERY)(copy)
        finally:
            numba.config.CACHE_DIR = usual
    if folder:
        keep_in(folder, dispatcher)
    return dispatcher


def _calling_compiled(function: Any) -> Any:
    names = function.__globals__ | {"IS_PLAIN": False}
    for name in function.__code__.co_names:
        called = names.get(name)
        if isinstance(called, FunctionType) and called in OPTIONS and called not in _compiled:
            options = {"no_cpython_wrapper": True, **_EVERY, **OPTIONS[called]}
            _compiled[called] = numba.njit(**options)(_calling_compiled(called))
        if isinstance(called, FunctionType | partial):
            names[name] = _compiled.get(called, called)
    return FunctionType(function.__code__, names, function.__name__)


def _prefetch(context: Any, array: Any, index: Any, offset: Any) -> Any:
    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> None:
        data = target.make_array(array)(target, builder, arguments[0]).data
        byte = builder.gep(builder.bitcast(builder.gep(data, [arguments[1]]), cgutils.voidptr_t), [arguments[2]])
        int32 = ir.IntType(32)
        shape = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, int32, int32, int32])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], shape)
        builder.call(hint, [byte, int32(0), int32(3), int32(1)])

    return types.void(array, types.intp, types.intp), generate


def _lowest_bit(context: Any, mask: Any) -> Any:
    def generate(target: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], ir.IntType(1)(0))

    return types.int64(types.int64), generate


def _unpadded(context: Any, items: Any, padding: Any) -> Any:
    return types.int64(items, padding), lambda *_: ir.IntType(64)(items.nitems)


_compiled: dict[Callable[..., Any], Any] = {
    prefetch: intrinsic(_prefetch),
    lowest_bit: intrinsic(_lowest_bit),
    unpadded: intrinsic(_unpadded),
    widened: np.int64,
    unsigned: np.uint32,
    word: np.uint64,
    as_given: numba.njit(inline="always")(lambda arrays: arrays),
}


class _Announcer(event.Listener):  # type: ignore[misc]
    """Says, once, that the wait is a compile."""

    announced = False

    def on_start(self, started: Any) -> None:
        if not self.announced and started.data["dispatcher"].py_func.__module__.startswith("capclear."):
            self.announced = True
            once = "This happens once." if cache_folder() else "Set NUMBA_CACHE_DIR to a writable folder to keep it."
            log.warning(f"Compiling the engine for this machine, which can take a minute. {once}")

    def on_end(self, ended: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
