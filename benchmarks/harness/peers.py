"""Formulation (1) to (8) in three general solvers, each with one thread and a zero gap."""

import math
from importlib import import_module

import numpy as np

import robustsp
from robustsp.graph import parts_of


class Formulation:
    """Minimise cost @ v with low <= matrix @ v <= high and 0 <= v <= most; v is y, then x."""

    def __init__(self, graph: robustsp.IntervalGraph, source: object, target: object) -> None:
        sparse = import_module("scipy.sparse")
        self.graph, self.source, self.target = graph, *map(parts_of(graph).labels.index, (source, target))
        nodes, self.binaries = graph.node_count, graph.arc_count
        arcs, ones = np.arange(self.binaries), np.ones(self.binaries)
        leaves, enters = (
            sparse.csr_array((ones, (arcs, ends)), shape=(self.binaries, nodes))
            for ends in (parts_of(graph).topology.tail, parts_of(graph).topology.head)
        )
        narrowing = sparse.csr_array((graph.lower - graph.upper, (arcs, arcs)))
        self.matrix = sparse.bmat([[narrowing, enters - leaves], [(leaves - enters).T, None]], format="csr")
        supply = np.zeros(nodes)
        supply[[self.source, self.target]] = 1, -1
        self.low, self.high = np.append(-math.inf * ones, supply), np.append(graph.lower, supply)
        self.cost = np.append(graph.upper, np.zeros(nodes))
        self.most = np.append(ones, np.full(nodes, math.inf))
        self.cost[self.binaries + self.target], self.most[self.binaries + self.source] = -1, 0

    def outcome(self, proven: bool, values, objective: float, bound: float) -> tuple:
        route = None if values is None else self._route(np.asarray(values)[: self.binaries] > 0.5)
        return proven, route, math.inf if values is None else objective, max(bound, 0.0)

    def _route(self, taken: np.ndarray) -> list[int]:
        """Flow conservation admits cycles, so take a simple path out of the arcs."""
        arcs = np.flatnonzero(taken)
        routes, queue = {self.source: []}, [self.source]
        for node in queue:
            for arc in arcs[parts_of(self.graph).topology.tail[arcs] == node].tolist():
                if (head := int(parts_of(self.graph).topology.head[arc])) not in routes:
                    routes[head] = [*routes[node], arc]
                    queue.append(head)
        return routes[self.target]


class _Peer:
    """The constructor builds the model. Only `run` is timed."""

    package: str

    def licensed(self) -> bool:
        return True


class Highs(_Peer):
    package = "highspy"

    def __init__(self, problem: Formulation, cap: float) -> None:
        self.api, self.problem = import_module(self.package), problem
        self.model = model = self.api.Highs()
        options = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
        matrix, columns = problem.matrix, np.arange(len(problem.cost), dtype=np.int32)
        entries = matrix.nnz, matrix.indptr[:-1].astype(np.int32), matrix.indices.astype(np.int32)
        binaries = columns[: problem.binaries]
        statuses = [
            *(model.setOptionValue(*option) for option in (options | {"time_limit": float(cap)}).items()),
            model.addVars(len(columns), np.zeros(len(columns)), problem.most),
            model.changeColsCost(len(columns), columns, problem.cost),
            model.changeColsIntegrality(len(binaries), binaries, np.ones(len(binaries), np.uint8)),
            model.addRows(len(problem.low), problem.low, problem.high, *entries, matrix.data),
        ]
        assert self.api.HighsStatus.kError not in statuses

    def run(self) -> None:
        assert self.model.run() != self.api.HighsStatus.kError

    def outcome(self) -> tuple:
        solution, info = self.model.getSolution(), self.model.getInfo()
        proven = self.model.getModelStatus() == self.api.HighsModelStatus.kOptimal
        values = solution.col_value if solution.value_valid else None
        return self.problem.outcome(proven, values, info.objective_function_value, info.mip_dual_bound)


class Scip(_Peer):
    package = "pyscipopt"

    def __init__(self, problem: Formulation, cap: float) -> None:
        api, self.problem = import_module(self.package), problem
        self.model = model = api.Model()
        model.hideOutput()
        model.setParams({"limits/time": cap, "limits/gap": 0.0, "limits/absgap": 0.0, "lp/threads": 1})
        self.columns = [
            model.addVar(vtype="B" if column < problem.binaries else "C", ub=most, obj=cost)
            for column, (most, cost) in enumerate(zip(problem.most, problem.cost, strict=True))
        ]
        starts, columns, values = (
            part.tolist() for part in (problem.matrix.indptr, problem.matrix.indices, problem.matrix.data)
        )
        for row, (low, high) in enumerate(zip(problem.low.tolist(), problem.high.tolist(), strict=True)):
            total = api.quicksum(
                values[i] * self.columns[columns[i]] for i in range(starts[row], starts[row + 1])
            )
            model.addCons(total == high if low == high else total <= high)

    def run(self) -> None:
        self.model.optimize()

    def outcome(self) -> tuple:
        model = self.model
        values = [model.getVal(column) for column in self.columns] if model.getNSols() else None
        proven = model.getStatus() == "optimal"
        return self.problem.outcome(proven, values, model.getPrimalbound(), model.getDualbound())


class Gurobi(_Peer):
    package = "gurobipy"

    def __init__(self, problem: Formulation, cap: float) -> None:
        self.api, self.problem = import_module(self.package), problem
        self.environment = self.api.Env(params={"OutputFlag": 0, "Threads": 1, "MIPGap": 0, "MIPGapAbs": 0})
        self.model = model = self.api.Model(env=self.environment)
        kinds = np.where(np.arange(len(problem.cost)) < problem.binaries, "B", "C")
        self.columns = model.addMVar(len(kinds), ub=problem.most, obj=problem.cost, vtype=kinds)
        senses = np.where(problem.low == problem.high, "=", "<")
        model.addMConstr(problem.matrix, self.columns, senses, problem.high)
        model.Params.TimeLimit = cap
        model.update()

    def licensed(self) -> bool:
        """The licence that comes with the package refuses large models, but only when they are run."""
        with self.model.copy() as trial:
            trial.Params.TimeLimit = 0
            try:
                trial.optimize()
            except self.api.GurobiError as error:
                if error.errno != self.api.GRB.Error.SIZE_LIMIT_EXCEEDED:
                    raise
                return False
        return True

    def run(self) -> None:
        self.model.optimize()

    def outcome(self) -> tuple:
        model = self.model
        values, objective = (self.columns.X, model.ObjVal) if model.SolCount else (None, math.inf)
        return self.problem.outcome(model.Status == self.api.GRB.OPTIMAL, values, objective, model.ObjBound)


PEERS = {"Gurobi": Gurobi, "SCIP": Scip, "HiGHS": Highs}
