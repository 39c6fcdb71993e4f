"""Solves a matrix with HiGHS. An LP keeps its basis from one solve to the next."""

from __future__ import annotations

from typing import Any

import highspy
import numpy as np

from rwa_ampl.engines.matrix import Floats, Matrix
from rwa_ampl.engines.protocol import NoOptimumError, Request, Result, Status
from rwa_ampl.errors import EngineError

_ModelStatus = highspy.HighsModelStatus
_STATUS: dict[Any, Status] = {
    _ModelStatus.kOptimal: "optimal",
    _ModelStatus.kInfeasible: "infeasible",
    _ModelStatus.kUnbounded: "unbounded",
    _ModelStatus.kTimeLimit: "unknown",
    _ModelStatus.kIterationLimit: "unknown",
    _ModelStatus.kSolutionLimit: "unknown",
}
# By the purpose of a request: the work that HiGHS may skip.
_SETTINGS: dict[str, dict[str, Any]] = {
    "optimum": {},
    "quick": {
        "mip_detect_symmetry": False,
        "mip_heuristic_run_feasibility_jump": False,
        "mip_allow_restart": False,
    },
    "bound": {
        "mip_heuristic_effort": 0.0,
        "mip_heuristic_run_feasibility_jump": False,
        "mip_heuristic_run_rens": False,
        "mip_heuristic_run_rins": False,
        "mip_heuristic_run_root_reduced_cost": False,
        "mip_allow_cut_separation_at_nodes": False,
        # On the flow model, HiGHS's own cuts, restarts and long strong branching do not pay.
        "mip_pool_soft_limit": 1,
        "mip_lp_age_limit": 0,
        "mip_allow_restart": False,
        "mip_pscost_minreliable": 2,
    },
}
_LARGE_ROWS = 3000  # an LP with more rows is large
_PIVOTS = 3000  # simplex iterations for a large LP, before the interior point method takes over


class HighsSolver:
    """A `MatrixSolver` that keeps the last LP loaded, and passes HiGHS only the changes."""

    def __init__(self) -> None:
        self._lp: Any = None
        self._matrix: Matrix | None = None
        self._lower = self._upper = self._cost = np.zeros(0)

    def solve(
        self, matrix: Matrix, lower: Floats, upper: Floats, request: Request
    ) -> tuple[Result, Floats, Floats]:
        if request.relax:
            highs = self._warm_lp(matrix, lower, upper)
        else:
            highs = _mip(matrix, lower, upper, request)
        large = request.relax and len(matrix.row_lower) > _LARGE_ROWS
        status = _run_large_lp(highs, request) if large else _run(highs, request)
        if status not in _STATUS:  # numerical trouble, or "infeasible or unbounded"
            highs.clearSolver()
            highs.setOptionValue("presolve", "off")
            status = _run(highs, request)
        if status == _ModelStatus.kUnboundedOrInfeasible:
            raise NoOptimumError
        if status not in _STATUS:
            raise EngineError(f"HiGHS failed: {highs.modelStatusToString(status)}.")
        return _outcome(highs, _STATUS[status], request.relax)

    def _warm_lp(self, matrix: Matrix, lower: Floats, upper: Floats) -> Any:
        """Return HiGHS with this LP loaded, keeping as much of the last basis as still applies."""
        if self._matrix is None or matrix.rows is not self._matrix.rows:  # a new translation
            previous = self._lp
            self._lp = _load(matrix, lower, upper, integer=False)
            if self._matrix is not None:
                _carry_basis(previous, self._matrix, self._lp, matrix)
        else:
            known, first = len(self._lower), matrix.starts[len(self._lower)]
            moved = np.flatnonzero((lower[:known] != self._lower) | (upper[:known] != self._upper))
            self._lp.changeColsBounds(
                len(moved), moved.astype(np.int32), lower[moved], upper[moved]
            )
            repriced = np.flatnonzero(matrix.cost[:known] != self._cost).astype(np.int32)
            if len(repriced):
                self._lp.changeColsCost(len(repriced), repriced, matrix.cost[repriced])
            if matrix.constant != self._matrix.constant:
                self._lp.changeObjectiveOffset(matrix.constant)
            if known < len(lower):
                self._lp.addCols(
                    len(lower) - known,
                    *(part[known:] for part in (matrix.cost, lower, upper)),
                    len(matrix.entries) - first,
                    matrix.starts[known:-1] - first,
                    matrix.row_of[first:],
                    matrix.entries[first:],
                )
            # New columns or costs leave the basis primal feasible, and new bounds dual feasible.
            strategy = 1 if len(moved) else 4  # the dual or the primal simplex method
            self._lp.setOptionValue("simplex_strategy", strategy)
        self._matrix, self._lower, self._upper = matrix, lower.copy(), upper.copy()
        self._cost = matrix.cost
        return self._lp


def _load(matrix: Matrix, lower: Floats, upper: Floats, integer: bool) -> Any:
    highs = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    status = highs.passModel(
        len(matrix.cost),
        len(matrix.row_lower),
        len(matrix.entries),
        int(highspy.MatrixFormat.kColwise),
        int(highspy.ObjSense.kMaximize),
        matrix.constant,
        matrix.cost,
        lower,
        upper,
        matrix.row_lower,
        matrix.row_upper,
        matrix.starts,
        matrix.row_of,
        matrix.entries,
        (matrix.integer & integer).astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise EngineError("HiGHS refused the model. Look for a coefficient beyond 1e15 in it.")
    return highs


def _mip(matrix: Matrix, lower: Floats, upper: Floats, request: Request) -> Any:
    highs = _load(matrix, lower, upper, integer=True)
    options = {"mip_rel_gap": request.gap, "mip_abs_gap": request.absolute_gap}
    options |= {"random_seed": request.seed % 2**31, **_SETTINGS[request.purpose]}
    if request.nodes is not None:
        options["mip_max_nodes"] = request.nodes
    for name, value in options.items():
        highs.setOptionValue(name, value)
    start = {
        position: values.get(key, 0.0)
        for variable, values in request.start.items()
        for key, position in matrix.columns.of(variable).items()
    }
    if start:
        highs.setSolution(len(start), np.array(list(start), np.int32), np.array([*start.values()]))
    return highs


def _carry_basis(old: Any, old_matrix: Matrix, new: Any, matrix: Matrix) -> None:
    """Start the new LP from the old one's basis, if they have the same rows."""
    basis = old.getBasis()
    if basis.valid and old_matrix.rows.all == matrix.rows.all:
        was = dict(zip(old_matrix.columns.all, basis.col_status, strict=False))
        at_lower = highspy.HighsBasisStatus.kLower
        basis.col_status = [was.get(name, at_lower) for name in matrix.columns.all]
        basis.alien = True
        new.setBasis(basis)


def _run(highs: Any, request: Request) -> Any:
    # HiGHS counts the time of all its runs together.
    limit = np.inf if request.seconds is None else highs.getRunTime() + request.seconds
    highs.setOptionValue("time_limit", float(limit))
    highs.run()
    return highs.getModelStatus()


def _run_large_lp(highs: Any, request: Request) -> Any:
    """Try the simplex method briefly, then interior point, which is faster from a poor basis."""
    highs.setOptionValue("simplex_iteration_limit", _PIVOTS)
    status = _run(highs, request)
    highs.setOptionValue("simplex_iteration_limit", highspy.kHighsIInf)
    if status == _ModelStatus.kIterationLimit:
        highs.clearSolver()
        highs.setOptionValue("solver", "ipx")
        status = _run(highs, request)
        highs.setOptionValue("solver", "choose")
    return status


def _outcome(highs: Any, status: Status, relax: bool) -> tuple[Result, Floats, Floats]:
    info, nothing = highs.getInfo(), np.zeros(0)
    if status == "unknown" and not relax:
        if info.primal_solution_status != int(highspy.SolutionStatus.kSolutionStatusFeasible):
            proven = info.mip_node_count > 0 and np.isfinite(info.mip_dual_bound)
            return Result(status, bound=info.mip_dual_bound if proven else np.inf), nothing, nothing
        status = "feasible"
    if status not in ("optimal", "feasible"):
        return Result(status), nothing, nothing
    solution, value = highs.getSolution(), info.objective_function_value
    if relax:
        return (
            Result(status, value, value),
            np.array(solution.col_value),
            np.array(solution.row_dual),
        )
    bound = info.mip_dual_bound if np.isfinite(info.mip_dual_bound) else np.inf
    return Result(status, value, max(value, bound)), np.array(solution.col_value), nothing
