"""CP-SAT models of the benchmark's problems, each as a practitioner would state it.

Usage: models.py PROBLEM GRAPH.graphml[.gz] SECONDS

It prints JSON: the optimum, or null at the limit, and the processor seconds inside the solver.
Starting Python, reading the graph and building the model are not counted.
"""

import json
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import combinations, islice

import networkx as nx
from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import IntVar, LinearExprT

Arc = tuple[str, str]
Flags = dict[str, IntVar]


class Model(cp_model.CpModel):
    """A model on a graph, with the clauses that may be added when a solution breaks them."""

    def __init__(self, graph: nx.Graph) -> None:
        super().__init__()
        self.graph = graph
        self.broken: Callable[[cp_model.CpSolver], list[list[IntVar]]] = lambda _: []

    def vertices(self) -> Flags:
        """An unknown set of vertices."""
        return {v: self.new_bool_var("") for v in self.graph}

    def edges(self) -> dict[Arc, IntVar]:
        """An unknown set of edges."""
        return {(u, v): self.new_bool_var("") for u, v in self.graph.edges()}

    def arcs(self) -> dict[Arc, IntVar]:
        """An unknown set of edges, each with a direction."""
        return {(u, v): self.new_bool_var("") for u in self.graph for v in self.graph[u]}

    def weigh(self, chosen: Flags, attribute: str) -> LinearExprT:
        """The weight of a set of vertices."""
        return sum(self.graph.nodes[v][attribute] * x for v, x in chosen.items())

    def length(self, chosen: dict[Arc, IntVar]) -> LinearExprT:
        """The weight of a set of edges or arcs."""
        return sum(self.graph[u][v]["w"] * x for (u, v), x in chosen.items())

    def ball(self, vertex: str, radius: int = 1) -> list[str]:
        """The vertices within so many steps."""
        return list(nx.single_source_shortest_path_length(self.graph, vertex, radius))

    def touching(self, chosen: dict[Arc, IntVar], ends: Iterable[str]) -> list[IntVar]:
        """The edges of a set that have one of these ends."""
        pairs = {pair for u in ends for v in self.graph[u] for pair in [(u, v), (v, u)]}
        return [chosen[pair] for pair in sorted(pairs) if pair in chosen]

    def flow(self, arcs: dict[Arc, IntVar], intake: dict[str, LinearExprT], most: int) -> None:
        """A flow along the chosen arcs, of which each vertex of `intake` keeps so much."""
        flows = {arc: self.new_int_var(0, most, "") for arc in arcs}
        for arc, x in arcs.items():
            self.add(flows[arc] <= most * x)
        for v, kept in intake.items():
            self.add(sum(flows[u, v] - flows[v, u] for u in self.graph[v]) == kept)

    def cut(self, side: Flags) -> dict[Arc, IntVar]:
        """The edges with one end in a set, with the triangle inequalities."""
        cut = self.edges()
        for (u, v), x in cut.items():
            self.add_bool_xor([side[u], side[v], ~x])
            self.add(x >= side[u] - side[v])
            self.add(x >= side[v] - side[u])
            self.add(x <= side[u] + side[v])
            self.add(x <= 2 - side[u] - side[v])
        for triangle in self.triangles():
            pairs = [pair for pair in combinations(triangle + triangle, 2) if pair in cut]
            self.add(sum(cut[pair] for pair in set(pairs)) <= 2)
        return cut

    def triangles(self) -> list[list[str]]:
        """Each triangle once."""
        return list(nx.simple_cycles(self.graph, length_bound=3))

    def marked(self, attribute: str) -> list[str]:
        """The vertices at which an attribute is true."""
        return [v for v, flag in self.graph.nodes(data=attribute) if flag]


def dominating(m: Model, radius: int = 1) -> Flags:
    chosen = m.vertices()
    for v in m.graph:
        m.add_bool_or(chosen[u] for u in m.ball(v, radius))
    m.minimize(sum(chosen.values()))
    return chosen


def independent(m: Model, chosen: Flags) -> Flags:
    for clique in nx.find_cliques(m.graph):
        m.add_at_most_one(chosen[v] for v in clique)
    return chosen


def total_dominating(m: Model) -> None:
    chosen = m.vertices()
    for v in m.graph:
        m.add_bool_or(chosen[u] for u in m.graph[v])
    m.minimize(sum(chosen.values()))


def double_dominating(m: Model) -> None:
    chosen = m.vertices()
    for v in m.graph:
        m.add(2 * chosen[v] + sum(chosen[u] for u in m.graph[v]) >= 2)
    m.minimize(m.weigh(chosen, "cost"))


def roman(m: Model) -> None:
    one, two = m.vertices(), m.vertices()
    for v in m.graph:
        m.add_bool_or([one[v], *(two[u] for u in m.ball(v))])
    m.minimize(sum(one.values()) + 2 * sum(two.values()))


def backbone(m: Model) -> None:
    """An arborescence from a neighbour of one vertex, with a flow to each of its vertices."""
    chosen, arcs = dominating(m), m.arcs()
    roots = {v: m.new_bool_var("") for v in m.ball(min(m.graph, key=m.graph.degree))}
    m.add_exactly_one(roots.values())
    intake: dict[str, LinearExprT] = {}
    for v in m.graph:
        m.add(sum(arcs[u, v] for u in m.graph[v]) + roots.get(v, 0) == chosen[v])
        for u in m.graph[v]:
            m.add(arcs[u, v] + arcs[v, u] <= chosen[v])
        supply = m.new_int_var(0, len(m.graph), "")
        m.add(supply <= len(m.graph) * roots.get(v, 0))
        intake[v] = chosen[v] - supply
    m.flow(arcs, intake, len(m.graph))


def cover(m: Model) -> None:
    chosen = m.vertices()
    for clique in nx.find_cliques(m.graph):
        m.add_at_most_one(~chosen[v] for v in clique)
    m.minimize(m.weigh(chosen, "cost"))


def budgeted_independent(m: Model) -> None:
    chosen = independent(m, m.vertices())
    m.add(m.weigh(chosen, "cost") <= 100)
    m.maximize(m.weigh(chosen, "profit"))


def packing(m: Model) -> None:
    chosen = m.vertices()
    for v in m.graph:
        m.add_at_most_one(chosen[u] for u in m.ball(v))
    m.maximize(m.weigh(chosen, "profit"))


def coverage(m: Model) -> None:
    chosen, served = m.vertices(), m.vertices()
    for v in m.graph:
        m.add_bool_or([~served[v], *(chosen[u] for u in m.ball(v))])
    m.add(sum(chosen.values()) <= 12)
    m.maximize(m.weigh(served, "profit"))


def triangles(m: Model) -> None:
    chosen = m.vertices()
    for triangle in m.triangles():
        m.add_bool_or(chosen[v] for v in triangle)
    m.minimize(m.weigh(chosen, "cost"))


def matching(m: Model) -> None:
    chosen = m.edges()
    for v in m.graph:
        m.add_at_most_one(m.touching(chosen, [v]))
    m.maximize(m.length(chosen))


def induced_matching(m: Model) -> None:
    chosen = m.edges()
    for edge in chosen:
        m.add_at_most_one(m.touching(chosen, edge))
    m.maximize(sum(chosen.values()))


def edge_dominating(m: Model) -> None:
    chosen = m.edges()
    for edge in chosen:
        m.add_bool_or(m.touching(chosen, edge))
    m.minimize(sum(chosen.values()))


def colour_classes(m: Model, count: int) -> tuple[list[Flags], Flags]:
    """Independent sets, and their disjoint union."""
    classes, coloured = [independent(m, m.vertices()) for _ in range(count)], m.vertices()
    for v in m.graph:
        m.add_exactly_one([~coloured[v], *(members[v] for members in classes)])
    return classes, coloured


def odd_cycles(m: Model) -> None:
    m.minimize(len(m.graph) - sum(colour_classes(m, 2)[1].values()))


def three_colours(m: Model) -> None:
    m.maximize(m.weigh(colour_classes(m, 3)[1], "profit"))


def chromatic(m: Model) -> None:
    classes, coloured = colour_classes(m, 7)
    m.add_bool_and(coloured.values())
    for members, v in zip(classes, max(nx.find_cliques(m.graph), key=len), strict=False):
        m.add_bool_or([members[v]])
    used = [m.new_bool_var("") for _ in classes]
    for members, is_used in zip(classes, used, strict=True):
        for x in members.values():
            m.add_implication(x, is_used)
    m.minimize(sum(used))


def bisection(m: Model) -> None:
    side = m.vertices()
    m.add(sum(side.values()) == (len(m.graph) + 1) // 2)
    m.minimize(sum(m.cut(side).values()))


def shortest_path(m: Model) -> None:
    arcs, [source], [target] = m.arcs(), m.marked("s"), m.marked("t")
    for v in m.graph:
        m.add(sum(arcs[u, v] - arcs[v, u] for u in m.graph[v]) == (v == target) - (v == source))
    m.minimize(m.length(arcs))


def spanning_tree(m: Model) -> None:
    """An arborescence of the edges up to 99, which may not close a cycle."""
    arcs, root = m.arcs(), next(iter(m.graph))
    for v in m.graph:
        m.add(sum(arcs[u, v] for u in m.graph[v]) == int(v != root))
    for u, v in m.graph.edges():
        m.add(arcs[u, v] + arcs[v, u] <= int(m.graph[u][v]["w"] <= 99))
    m.flow(arcs, {v: 1 for v in m.graph if v != root}, len(m.graph))
    m.minimize(m.length(arcs))


def steiner(m: Model) -> None:
    """The directed formulation with a flow to each terminal, whose relaxation is nearly exact."""
    arcs, [root, *others] = m.arcs(), m.marked("terminal")
    for terminal in others:
        m.flow(arcs, {v: int(v == terminal) for v in m.graph if v != root}, 1)
    for v in m.graph:
        m.add_at_most_one(arcs[u, v] for u in m.graph[v])
    m.minimize(m.length(arcs))


def tour(m: Model) -> None:
    arcs, number = m.arcs(), {v: at for at, v in enumerate(m.graph)}
    m.add_circuit([(number[u], number[v], x) for (u, v), x in arcs.items()])
    m.minimize(m.length(arcs))


def longest_path(m: Model) -> None:
    """A circuit through one more vertex, with a loop at each vertex that it leaves out."""
    chosen, number = m.vertices(), {v: at for at, v in enumerate(m.graph, 1)}
    arcs = [(number[u], number[v], m.new_bool_var("")) for u, v in m.graph.edges() if u != v]
    arcs += [(*ends, m.new_bool_var("")) for at in number.values() for ends in [(0, at), (at, 0)]]
    m.add_circuit([*arcs, *((number[v], number[v], ~x) for v, x in chosen.items())])
    m.maximize(sum(chosen.values()))


def feedback_arcs(m: Model) -> None:
    """The short cycles at once, and longer ones as solutions leave them."""
    chosen = m.edges()

    def clauses(graph: nx.Graph, bound: int | None) -> list[list[IntVar]]:
        cycles = islice(nx.simple_cycles(graph, length_bound=bound), 10 * len(graph))
        return [[chosen[arc] for arc in nx.utils.pairwise(c, cyclic=True)] for c in cycles]

    for clause in clauses(m.graph, 8):
        m.add_bool_or(clause)
    m.broken = lambda solver: clauses(
        nx.DiGraph(arc for arc, x in chosen.items() if not solver.value(x)), None
    )
    m.minimize(sum(chosen.values()))


def feedback_vertices(m: Model) -> None:
    """The short cycles at once, and longer ones as solutions leave them."""
    chosen = m.vertices()
    for cycle in nx.chordless_cycles(m.graph, length_bound=8):
        m.add_bool_or(chosen[v] for v in cycle)

    def broken(solver: cp_model.CpSolver) -> list[list[IntVar]]:
        rest = m.graph.subgraph(v for v, x in chosen.items() if not solver.value(x))
        return [[chosen[v] for v in cycle] for cycle in nx.cycle_basis(rest)]

    m.broken = broken
    m.minimize(m.weigh(chosen, "cost"))


PROBLEMS: dict[str, Callable[[Model], object]] = {
    "backbone": backbone,
    "bisect": bisection,
    "chromatic": chromatic,
    "cover": cover,
    "coverage": coverage,
    "cutpairs": lambda m: m.maximize(sum(m.cut(m.vertices()).values())),
    "dilongest": longest_path,
    "distance-two": lambda m: dominating(m, 2),
    "dom": dominating,
    "double-dominating": double_dominating,
    "edge-dominating": edge_dominating,
    "fas": feedback_arcs,
    "feedback": feedback_vertices,
    "heavy-cut": lambda m: m.maximize(m.length(m.cut(m.vertices()))),
    "independent-dominating": lambda m: independent(m, dominating(m)),
    "indmatch": induced_matching,
    "knap": budgeted_independent,
    "matching": matching,
    "oct": odd_cycles,
    "packing": packing,
    "roman": roman,
    "shortest": shortest_path,
    "steiner": steiner,
    "three-colours": three_colours,
    "totaldom": total_dominating,
    "tour": tour,
    "triangles": triangles,
    "wfilter": spanning_tree,
}


@contextmanager
def processor_limit(solver: cp_model.CpSolver, seconds: float) -> Iterator[None]:
    """Stops a solver after so much processor time. Its own limit goes by the clock."""
    end, done = time.process_time() + seconds, threading.Event()

    def watch() -> None:
        while not done.wait(0.05):
            if time.process_time() > end:
                solver.stop_search()

    threading.Thread(target=watch).start()
    try:
        yield
    finally:
        done.set()


def solve(m: Model, seconds: float) -> tuple[int | None, float]:
    """The optimum, unless the time runs out, and the time that was spent."""
    spent = 0.0
    while spent < seconds:
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        # One worker has no portfolio, and without the full relaxation it proves few bounds.
        solver.parameters.linearization_level = 2
        start = time.process_time()
        with processor_limit(solver, seconds - spent):
            status = solver.solve(m)
        spent += time.process_time() - start
        if status != cp_model.OPTIMAL:
            break
        clauses = m.broken(solver)
        if not clauses:
            return round(solver.objective_value), spent
        for clause in clauses:
            m.add_bool_or(clause)
    return None, spent


def main() -> None:
    """Solves the problem that the command line names."""
    problem, path, seconds = sys.argv[1:]
    model = Model(nx.read_graphml(path))
    PROBLEMS[problem](model)
    objective, spent = solve(model, float(seconds))
    print(json.dumps({"objective": objective, "seconds": spent}))


if __name__ == "__main__":
    main()
