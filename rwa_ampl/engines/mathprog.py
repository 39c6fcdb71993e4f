"""Turns the text of a model and its data into a matrix, with GLPK's MathProg translator."""

from __future__ import annotations

import contextlib
import ctypes
import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import swiglpk as glp

from rwa_ampl.engines.matrix import Floats, Matrix, Names
from rwa_ampl.engines.protocol import MEMORY_VARIABLE, TranslationError
from rwa_ampl.errors import EngineError

_NO_LIMIT = 1e300  # GLPK writes an absent bound as the largest float
_LARGEST = 1e15  # solvers refuse a coefficient beyond this
_MEMORY_MB = 3000  # the largest pricing problem that the driver builds takes about 2 GB


def translate(model: str, user_data: str, data: str, folder: Path) -> Matrix:
    """Translate a model with the user's .dat text and the `data` that Python wrote."""
    texts = {"model": model, "driver": data, "data": user_data}
    with _reading(texts, folder) as (translator, output):
        if glp.glp_mpl_generate(translator, None):
            raise _translation_error(output)
        problem = glp.glp_create_prob()
        try:
            glp.glp_mpl_build_prob(translator, problem)
            return _checked_coefficients(_to_matrix(problem), glp.glp_get_obj_name(problem))
        finally:
            glp.glp_delete_prob(problem)


def proofread(model: str, user_data: str, folder: Path) -> None:
    """Raise the mistakes that show without generating the model: its syntax and its names."""
    with _reading({"model": model, "data": user_data}, folder):
        pass


@contextlib.contextmanager
def _reading(texts: dict[str, str], folder: Path) -> Iterator[tuple[Any, list[str]]]:
    """Give a translator that has read these texts, and the list that receives its messages."""
    output: list[str] = []
    hook = output.append  # GLPK keeps no reference of its own, and would call freed memory
    glp.glp_mem_limit(_memory_limit())  # beyond it GLPK ends this process, which is the worker
    glp.glp_term_hook(hook)
    translator = glp.glp_mpl_alloc_wksp()
    try:
        for part, text in texts.items():
            name = f"{part}.txt"
            (folder / name).write_text(text + "end;\n", encoding="utf-8")
            with _working_directory(folder):
                if part == "model":
                    failed = glp.glp_mpl_read_model(translator, name, 1)
                else:
                    failed = glp.glp_mpl_read_data(translator, name)
            if failed:
                raise _translation_error(output)
        yield translator, output
    finally:
        glp.glp_mpl_free_wksp(translator)
        glp.glp_term_hook(None)


@contextlib.contextmanager
def _working_directory(folder: Path) -> Iterator[None]:
    """Work in a folder, so that GLPK needs no path: on Windows it opens only ASCII ones."""
    try:
        before = Path.cwd()
    except OSError:  # the working directory has been deleted
        before = folder.parent
    os.chdir(folder)
    try:
        yield
    finally:
        with contextlib.suppress(OSError):
            os.chdir(before)


def _memory_limit() -> int:
    text = os.environ.get(MEMORY_VARIABLE) or str(_MEMORY_MB)
    if not (text.isdecimal() and 0 < int(text) < 2**31):
        raise EngineError(f"{MEMORY_VARIABLE}: give megabytes, such as 8000, not {text!r}.")
    return int(text)


def _checked_coefficients(matrix: Matrix, objective: str) -> Matrix:
    rows = [matrix.rows.all[i] for i in matrix.row_of[np.abs(matrix.entries) >= _LARGEST][:1]]
    if rows or (np.abs(matrix.cost) >= _LARGEST).any():
        message = f"{rows[0] if rows else objective} has a coefficient that is too large to solve"
        raise TranslationError("model", 0, message)
    return matrix


def _translation_error(messages: list[str]) -> TranslationError:
    output = "".join(messages)
    found = re.findall(r"(model|driver|data)\.txt:(\d+): (?!warning)(.*)", output)
    if not found:
        return TranslationError("model", 0, " ".join(output.splitlines()[-2:]))
    part, line, message = found[-1]
    return TranslationError(part, int(line), message)


def _to_matrix(problem: Any) -> Matrix:
    m, n = glp.glp_get_num_rows(problem), glp.glp_get_num_cols(problem)
    objective = glp.glp_get_obj_name(problem)
    row_names = [glp.glp_get_row_name(problem, i + 1) for i in range(m)]
    kept = [i + 1 for i, name in enumerate(row_names) if name != objective]
    columns = range(1, n + 1)

    # A view of each whole array is far quicker to read than SWIG's one call for each element.
    index, value = glp.intArray(n + 1), glp.doubleArray(n + 1)
    index_view = memoryview((ctypes.c_int * (n + 1)).from_address(int(index.this)))
    value_view = memoryview((ctypes.c_double * (n + 1)).from_address(int(value.this)))
    lengths, indices, values = [], [], []
    for i in kept:
        lengths.append(length := glp.glp_get_mat_row(problem, i, index, value))
        indices.append(index_view[1 : length + 1].tobytes())  # GLPK counts from 1
        values.append(value_view[1 : length + 1].tobytes())
    column_of = np.frombuffer(b"".join(indices), dtype=np.intc) - 1
    by_column = np.argsort(column_of, kind="stable")

    def each(get: Callable[[Any, int], float], positions: range | list[int]) -> Floats:
        numbers = np.array([get(problem, i) for i in positions], dtype=np.float64)
        return np.where(np.abs(numbers) > _NO_LIMIT, np.copysign(np.inf, numbers), numbers)

    sign = 1.0 if glp.glp_get_obj_dir(problem) == glp.GLP_MAX else -1.0
    return Matrix(
        rows=Names([row_names[i - 1] for i in kept]),
        row_lower=each(glp.glp_get_row_lb, kept),
        row_upper=each(glp.glp_get_row_ub, kept),
        columns=Names([glp.glp_get_col_name(problem, j) for j in columns]),
        lower=each(glp.glp_get_col_lb, columns),
        upper=each(glp.glp_get_col_ub, columns),
        integer=each(glp.glp_get_col_kind, columns) != glp.GLP_CV,
        cost=sign * each(glp.glp_get_obj_coef, columns),
        constant=sign * glp.glp_get_obj_coef(problem, 0),
        starts=np.append(0, np.cumsum(np.bincount(column_of, minlength=n))).astype(np.int32),
        row_of=np.repeat(np.arange(len(kept), dtype=np.int32), lengths)[by_column],
        entries=np.frombuffer(b"".join(values), dtype=np.float64)[by_column],
    )
