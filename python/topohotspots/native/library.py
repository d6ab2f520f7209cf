"""Finding the compiled library, and calling it."""

from __future__ import annotations

import ctypes
import os
import platform
import sys
import sysconfig
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .threads import thread_count

Array = NDArray[Any]

SWITCH, PATH_VARIABLE = "TOPOHOTSPOTS_NATIVE", "TOPOHOTSPOTS_LIBRARY"
INSTRUCTION_SETS = ("baseline", "AVX2", "AVX-512")
MOST_VERTICES = 2**31 - 1
_INTERFACE = 7
_MACHINES = {"amd64": "x86_64", "arm64": "aarch64"}


@dataclass(frozen=True)
class Loaded:
    handle: Any = None
    file: Path | None = None
    problem: str = ""


def platform_name() -> str:
    """The folder of this machine's library in the plugin's archive, such as macos-aarch64."""
    system = {"win32": "windows", "darwin": "macos"}.get(sys.platform, sys.platform)
    # On Windows, an x86-64 Python may run on an ARM processor.
    machine = (sysconfig.get_platform()[4:] if system == "windows" else platform.machine()).lower()
    return f"{system}-{_MACHINES.get(machine, machine)}"


@cache
def load() -> Loaded:
    # An editable install keeps the library in a second folder of this package.
    folders = map(Path, sys.modules[__package__].__path__)
    patterns = "topohotspots_kernels.*", f"{platform_name()}/topohotspots_kernels.*"
    files = [file for folder in folders for name in patterns for file in sorted(folder.glob(name))]
    if named := os.environ.get(PATH_VARIABLE):
        files = [Path(named)]
    problem = "no library was compiled"
    for file in files:
        try:
            handle = ctypes.CDLL(str(file))
            if handle.th_interface() == _INTERFACE:
                return Loaded(handle, file)
            problem = f"{file} belongs to another version"
        except (OSError, AttributeError) as error:
            problem = str(error)
    return Loaded(problem=problem)


def available() -> bool:
    return os.environ.get(SWITCH) != "0" and load().handle is not None


def describe() -> str:
    """Which path runs, in words."""
    if not available():
        return f"NumPy, which is slower: {load().problem or f'{SWITCH} is 0'}"
    count = thread_count()
    return f"native, {instruction_set()}, {count} thread{'s' * (count > 1)}"


def instruction_set(most: int = len(INSTRUCTION_SETS)) -> str:
    """Use the widest set that the processor has, up to ``most``, and name it."""
    return INSTRUCTION_SETS[load().handle.th_instruction_set(ctypes.c_int64(most))]


def _argument(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        need(value.flags.c_contiguous and value.flags.aligned)
        return ctypes.c_void_p(value.ctypes.data)
    if isinstance(value, float):
        return ctypes.c_double(value)
    return ctypes.c_int64(int(value)) if isinstance(value, int | np.integer) else value


def call(name: str, *arguments: Any) -> None:
    """Whole numbers go as int64, floats as doubles, arrays as pointers, and None as null."""
    status = getattr(load().handle, f"th_{name}")(*map(_argument, arguments))
    if status == 2:
        raise MemoryError
    if status:
        raise ValueError(f"The kernel {name} refused its arguments.")


def need(holds: object) -> None:
    if not holds:
        raise ValueError("A kernel was given an array of the wrong size or layout.")


def typed(values: Any, kind: Any, length: int | None = None) -> Array:
    array = np.ascontiguousarray(values, kind)
    need(length is None or array.size == length)
    return array if array.flags.aligned else array.copy()


def floats(values: Array, length: int | None = None) -> Array:
    return typed(values, np.float32 if values.dtype == np.float32 else np.float64, length)


def pointers(arrays: list[Array]) -> Array:
    return np.array([array.ctypes.data for array in arrays], np.uintp)
