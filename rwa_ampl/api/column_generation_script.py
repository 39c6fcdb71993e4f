"""Column generation and Algorithm 1 of Luong and Do (2020), on the files in this folder.

`rwa-ampl export` copies this script beside the models. It needs only amplpy and AMPL with HiGHS:

    python column_generation.py

master.mod and pricing.mod share names, so each is read by an AMPL object of its own.
The script has been tested against a stand-in for amplpy. No real AMPL has run it.
"""

from pathlib import Path
from typing import Any

import amplpy

MASTER_OBJECTIVE, PRICING_OBJECTIVE, CHOOSES_SWITCHING = "GoS", "ReducedCost", False
TOLERANCE = 1e-6


def read(name: str, objective: str) -> Any:
    """Return an AMPL that holds a model and its data, without configurations or duals."""
    ampl, folder = amplpy.AMPL(), Path(__file__).resolve().parent
    ampl.set_option("solver", "highs")
    ampl.set_option("highs_options", f"{ampl.get_option('highs_options') or ''} mipgap=0")
    ampl.set_option("presolve", 0)  # AMPL's presolve can reset duals
    ampl.read(str(folder / f"{name}.mod"))
    ampl.read_data(str(folder / f"{name}_start.dat"))
    ampl.eval(f"objective {objective};")
    return ampl


def solve(ampl: Any, relax: bool) -> bool:
    """Solve the model or its LP, and return whether it is feasible."""
    ampl.set_option("relax_integrality", int(relax))
    ampl.get_output("solve;")
    result = ampl.get_value("solve_result")
    if result not in ("solved", "infeasible"):
        raise SystemExit(f"The solver ended with {result}: {ampl.get_value('solve_message')}")
    return bool(result == "solved")


def values(entity: Any) -> dict[Any, float]:
    """Return a variable's values, or a constraint's duals, by index."""
    return dict(entity.get_values().to_dict()) if entity.num_instances() else {}


def generate_columns(master: Any, pricing: Any, columns: list[dict[str, Any]]) -> None:
    """Alternate the master's LP and pricing, until no configuration is worth adding."""
    while True:
        if not solve(master, relax=True):
            raise SystemExit("The master's LP is infeasible.")
        pricing.get_parameter("u2").set(master.get_value("Wavelengths.dual"))
        pricing.get_parameter("u3").set_values(values(master.get_constraint("Support")))
        if CHOOSES_SWITCHING:
            tolls = values(master.get_constraint("Installed"))
            pricing.get_parameter("u13").set_values({k: max(u, 0) for k, u in tolls.items()})
        reduced_cost = pricing.get_value(PRICING_OBJECTIVE) if solve(pricing, relax=False) else 0
        print(f"  LP {master.get_value(MASTER_OBJECTIVE):10.4f}  reduced cost {reduced_cost:8.4f}")
        if reduced_cost <= TOLERANCE or (column := read_column(pricing)) in columns:
            return
        columns.append(column)
        add_column(master, columns)


def read_column(pricing: Any) -> dict[str, Any]:
    """Return the configuration that pricing found: its routes by pair, and its connections."""
    return {
        name: {k: round(n) for k, n in values(pricing.get_variable(name)).items() if n > 0.5}
        for name in (("a", "b") if CHOOSES_SWITCHING else ("a",))
    }


def add_column(master: Any, columns: list[dict[str, Any]]) -> None:
    """Give the master the last of these configurations, which are numbered from 0."""
    new = len(columns) - 1
    master.get_set("CONFIGS").set_values(list(range(len(columns))))
    for name, members in (("a", "SERVING"), ("b", "USING")):
        for key, count in columns[new].get(name, {}).items():
            index = (new, *key) if name == "a" else (new, key)
            master.get_parameter(name).set_values({index: count})
            having = [c for c, column in enumerate(columns) if key in column.get(name, {})]
            master.get_set(members).get(key).set_values(having)


def round_connections(master: Any, pricing: Any, columns: list[dict[str, Any]]) -> None:
    """Algorithm 1: round the largest fractional x, generate columns again, and repeat."""
    while True:
        x = values(master.get_variable("x"))
        fractional = [k for k in x if TOLERANCE < x[k] < 1 - TOLERANCE]
        if not fractional:
            break
        connection = max(fractional, key=lambda k: x[k])
        installed = int(x[connection] >= 0.5)
        master.get_variable("x").get(connection).fix(installed)
        if not solve(master, relax=True):  # the nearest integer breaks (14) or (15)
            installed = 1 - installed
            master.get_variable("x").get(connection).fix(installed)
        if not installed:
            pricing.get_variable("b").get(connection).fix(0)
        print(f"x[{connection}] = {x[connection]:.3f} is rounded to {installed}")
        generate_columns(master, pricing, columns)
    for connection, value in x.items():
        master.get_variable("x").get(connection).fix(round(value))


def main() -> None:
    master, pricing = read("master", MASTER_OBJECTIVE), read("pricing", PRICING_OBJECTIVE)
    columns: list[dict[str, Any]] = [{}]  # the configuration without any route
    add_column(master, columns)
    generate_columns(master, pricing, columns)
    print(f"master LP {master.get_value(MASTER_OBJECTIVE):.6f}")
    if CHOOSES_SWITCHING:
        round_connections(master, pricing, columns)
    if not solve(master, relax=False):
        raise SystemExit("These configurations allow no integer solution.")
    for number, copies in values(master.get_variable("z")).items():
        if copies > 0.5:
            print(f"{round(copies)} x {columns[int(number)]}")
    print(f"integer master {master.get_value(MASTER_OBJECTIVE):.6f}")


if __name__ == "__main__":
    main()
