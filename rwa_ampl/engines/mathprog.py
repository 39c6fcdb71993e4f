"""GLPK's MathProg translator, used to turn model and data text into a matrix."""

from __future__ import annotations

import ctypes
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import swiglpk as glp

from rwa_ampl.engines.matrix import Floats, Matrix, Names
from rwa_ampl.engines.protocol import TranslationError

_NO_LIMIT = 1e300  # GLPK writes an absent bound as the largest float


def translate(model: str, user_data: str, data: str, folder: Path) -> Matrix:
    """Translate a model with the driver's data and the variant's own."""
    texts = {"model": model, "driver": data, "data": user_data}
    for part, text in texts.items():
        (folder / f"{part}.txt").write_text(text + "end;\n", encoding="utf-8")
    output: list[str] = []
    hook = output.append  # GLPK keeps no reference of its own, and would call freed memory
    glp.glp_term_hook(hook)
    translator, problem = glp.glp_mpl_alloc_wksp(), glp.glp_create_prob()
    try:
        if (
            glp.glp_mpl_read_model(translator, str(folder / "model.txt"), 1)
            or glp.glp_mpl_read_data(translator, str(folder / "driver.txt"))
            or glp.glp_mpl_read_data(translator, str(folder / "data.txt"))
            or glp.glp_mpl_generate(translator, None)
        ):
            raise _complaint("".join(output))
        glp.glp_mpl_build_prob(translator, problem)
        return _read_out(problem)
    finally:
        glp.glp_delete_prob(problem)
        glp.glp_mpl_free_wksp(translator)
        glp.glp_term_hook(None)


def _complaint(output: str) -> TranslationError:
    found = re.findall(r"(model|driver|data)\.txt:(\d+): (?!warning)(.*)", output)
    if not found:
        return TranslationError("model", 1, " ".join(output.splitlines()[-2:]))
    part, line, message = found[-1]
    return TranslationError(part, int(line), message)


def _read_out(problem: Any) -> Matrix:
    m, n = glp.glp_get_num_rows(problem), glp.glp_get_num_cols(problem)
    objective = glp.glp_get_obj_name(problem)
    row_names = [glp.glp_get_row_name(problem, i + 1) for i in range(m)]
    kept = [i + 1 for i, name in enumerate(row_names) if name != objective]
    columns = range(1, n + 1)

    # Reading the arrays as memory is far quicker than asking SWIG for each element.
    index, value = glp.intArray(n + 1), glp.doubleArray(n + 1)
    index_at, value_at = int(index.this) + 4, int(value.this) + 8
    lengths, indices, values = [], [], []
    for i in kept:
        lengths.append(length := glp.glp_get_mat_row(problem, i, index, value))
        indices.append(ctypes.string_at(index_at, 4 * length))
        values.append(ctypes.string_at(value_at, 8 * length))
    column_of = np.frombuffer(b"".join(indices), dtype=np.int32) - 1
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
