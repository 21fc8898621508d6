"""Loops compiled by Numba: their disk cache, and how they call a model's code and the budget.

A `kernel` is called from Python. It is compiled, or read from the disk, as its module is imported,
so no request ever waits for it. An `inner` function is called by kernels and becomes part of them.
Neither allocates: the caller hands in every array, which spares all counting of references.
"""

import ctypes
import functools
import hashlib
import os
import re
import sys
import tempfile
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from llvmlite import ir
from numba import extending, types
from numba.core import caching
from numba.misc.appdirs import AppDirs

from models.base import budget

INT, FLOAT, BOOL = types.int64, types.float64, types.boolean
VECTOR, MATRIX, STACK = (types.Array(FLOAT, dimensions, "C") for dimensions in (1, 2, 3))
INTEGERS = types.Array(INT, 1, "C")
# For arrays that are only read, which may then come from the cache of results.
READ_VECTOR, READ_MATRIX, READ_STACK = (
    kind.copy(readonly=True) for kind in (VECTOR, MATRIX, STACK)
)

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from (models[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
# Division by zero gives infinity or NaN, for the loops to report.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_INNER_OPTIONS: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}
# Callers leave out an intrinsic's first argument, which its type hints cannot express.
_intrinsic: Callable[[Any], Callable[..., Any]] = extending.intrinsic


@functools.cache
def cache_folder() -> str:
    """The one that NUMBA_CACHE_DIR names, even if read-only, or else the first that is writable."""
    named = os.environ.get("NUMBA_CACHE_DIR")
    if named and os.path.isdir(named):
        return named
    own = AppDirs("addiction-dynamics", appauthor=False).user_cache_dir
    for folder in filter(None, (named, own, str(_ROOT / "models" / "__pycache__"))):
        with suppress(OSError):
            os.makedirs(folder, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    # Helper processes inherit the name, and so need not compile again.
    os.environ["NUMBA_CACHE_DIR"] = tempfile.mkdtemp(prefix="addiction-dynamics-")
    return os.environ["NUMBA_CACHE_DIR"]


@functools.cache
def source_stamp(path: Path) -> str:
    """A digest of a module and of every module of compiled loops that it imports.

    Numba by itself looks at one file, and would keep stale copies of loops from the others.
    """
    source = path.read_text(encoding="utf-8")
    digest = hashlib.sha256(source.encode())
    for package, names in _IMPORT.findall(source):
        for module in (package, *(f"{package}.{name}" for name in re.findall(r"\w+", names))):
            imported = _ROOT / f"{module.replace('.', '/')}.py"
            if module == __name__ or (
                imported.is_file() and __name__ in imported.read_text("utf-8")
            ):
                digest.update(source_stamp(imported).encode())
    return digest.hexdigest()[:16]


class _Locator(caching._CacheLocator):
    """Files are named by content, so they stay valid when the code is moved or installed anew."""

    def __init__(self, path: str) -> None:
        self._py_file = path

    def get_cache_path(self) -> str:
        return cache_folder()

    def get_source_stamp(self) -> str:
        return source_stamp(Path(self._py_file))

    get_disambiguator = get_source_stamp

    @classmethod
    def from_function(cls, py_func: Any, py_file: str) -> "_Locator":
        return cls(py_file)


class _Files(caching.CompileResultCacheImpl):
    _locator_classes: Any = [_Locator]  # noqa: RUF012


@functools.cache
def _announce() -> None:
    print(
        "Compiling the solvers, which takes up to a minute. They are kept for later starts in "
        f"{cache_folder()}.",
        file=sys.stderr,
        flush=True,
    )


class _Cache(caching.FunctionCache):
    _impl_class = _Files

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # Numba would first load its whole compiler: 0.4 s and 60 MB that finished code never uses.
        with suppress(Exception):  # a damaged file is as good as none
            if loaded := self._load_overload(sig, target_context):
                return loaded
        _announce()
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # the folder may be read-only or full
            super().save_overload(sig, data)


def kernel(*arguments: Any) -> Callable[[Callable[..., Any]], Any]:
    """Compile for these types of argument, and no others."""

    def compiled(function: Callable[..., Any]) -> Any:
        dispatcher: Any = numba.njit(**_OPTIONS)(function)
        dispatcher._cache = _Cache(function)
        dispatcher.compile(arguments)
        dispatcher.disable_compile()
        return dispatcher

    return compiled


def inner(function: Callable[..., Any]) -> Callable[..., Any]:
    return numba.njit(**_INNER_OPTIONS)(function)


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """As `inner`, for work so small that passing its arrays would cost more."""
    return numba.njit(forceinline=True, **_INNER_OPTIONS)(function)


@_intrinsic
def evaluate(context: Any, address: Any, time: Any, state: Any, values: Any, out: Any) -> Any:
    """Run a program's machine code on contiguous arrays, whose lengths nothing checks.

    Being called by address, it is no part of the loop, so one cached loop serves all models.
    """
    arrays = (state, values, out)
    if not all(array.dtype == FLOAT and array.layout == "C" for array in arrays):
        return None

    def generate(target: Any, builder: Any, signature: Any, given: Any) -> None:
        pointers = [
            target.make_array(kind)(target, builder, array).data
            for kind, array in zip(arrays, given[2:], strict=True)
        ]
        shape = ir.FunctionType(ir.VoidType(), [ir.DoubleType(), *(p.type for p in pointers)])
        builder.call(builder.inttoptr(given[0], shape.as_pointer()), [given[1], *pointers])

    return types.void(INT, FLOAT, *arrays), generate


@_intrinsic
def flat(context: Any, array: Any) -> Any:
    """A contiguous array as a vector. Numba's own `ravel` wants its runtime for allocation."""

    def generate(target: Any, builder: Any, signature: Any, given: Any) -> Any:
        source = target.make_array(array)(target, builder, given[0])
        vector = target.make_array(VECTOR)(target, builder)
        sizes = {
            "shape": [source.nitems],
            "strides": [source.itemsize],
            "itemsize": source.itemsize,
        }
        target.populate_array(vector, data=source.data, meminfo=None, **sizes)
        return vector._getvalue()

    return (VECTOR(array), generate) if array.layout == "C" and array.dtype == FLOAT else None


_interruption = threading.local()


@ctypes.CFUNCTYPE(ctypes.c_int32)
def _check_budget() -> int:
    try:
        budget.check()
    except BaseException as error:
        _interruption.error = error
        return 1
    return 0


# Handed to a kernel, for `interrupted`.
BUDGET = ctypes.cast(_check_budget, ctypes.c_void_p).value
# Operations between two looks at the budget: a millisecond or two.
WORK_PER_CHECK = 2_000_000


@_intrinsic
def interrupted(context: Any, address: Any) -> Any:
    """Check the budget from a loop. If true, it returns; its caller raises `interruption()`."""

    def generate(target: Any, builder: Any, signature: Any, given: Any) -> Any:
        shape = ir.FunctionType(ir.IntType(32), [])
        answer = builder.call(builder.inttoptr(given[0], shape.as_pointer()), [])
        return builder.icmp_signed("!=", answer, ir.IntType(32)(0))

    return BOOL(INT), generate


def interruption() -> BaseException:
    """What stopped this thread's loop: the end of the budget, or a cancellation."""
    return vars(_interruption).pop("error", None) or KeyboardInterrupt()
