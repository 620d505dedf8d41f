"""NetworkX graphs in, and the caller's own objects out."""

from decimal import Decimal
from fractions import Fraction
from xml.etree import ElementTree

import networkx as nx
import pytest

import remo

DOMINATING = remo.Spec.parse("graph set D : V axiom D + D.adj = V minimize #D")
CHEAPEST = remo.Spec.parse("graph weight w : V set C : V axiom E in C.inc minimize w(C)")
MATCHING = remo.Spec.parse("graph set M : E axiom all v: V | lone v.inc & M maximize #M")


class Town:
    """Nodes that are equal only to themselves, and all look alike."""

    def __str__(self):
        return "town"


def test_the_petersen_graph_is_dominated_by_three():
    graph = nx.petersen_graph()
    best = DOMINATING.find(graph=graph)
    assert (best.verdict, best.objective, len(best.model["D"])) == ("found", 3, 3)
    assert nx.is_dominating_set(graph, best.model["D"])


@pytest.mark.parametrize(
    "nodes", [[Town(), Town(), Town()], [1, "1", "1#2"], [(0, 0), frozenset([2]), 2.5]]
)
def test_answers_hold_the_callers_own_nodes(nodes):
    model = DOMINATING.find(graph=nx.path_graph(nodes)).model
    assert model["D"].pop() is nodes[1]
    assert model["V"] == set(nodes)


def test_edges_come_back_as_networkx_names_them():
    grid = nx.grid_2d_graph(3, 4)
    assert nx.is_perfect_matching(grid, MATCHING.find(graph=grid).model["M"])
    twins = nx.MultiGraph()
    twins.add_edge("a", "b", key="old", w=1)
    twins.add_edge("a", "b", key="new", w=2)
    spec = remo.Spec.parse("graph weight w : E set M : E axiom one M maximize w(M)")
    assert spec.find(graph=twins).model["M"] == {("a", "b", "new")}


def test_an_undirected_edge_is_an_arc_each_way():
    spec = remo.Spec.parse("digraph set A : E axiom A = E")
    assert spec.find(graph=nx.Graph([(1, 1), (1, 2)])).model["A"] == {(1, 1), (1, 2), (2, 1)}
    assert spec.find(graph=nx.DiGraph([(2, 1)])).model["A"] == {(2, 1)}


@pytest.mark.parametrize(
    ("weights", "expected"),
    [
        ([1, 5, 2], 3),
        ([0.1, 1.0, 0.2], Decimal("0.3")),
        ([Fraction(1, 8), Decimal(9), 1e-3], Decimal("0.126")),
    ],
)
def test_attributes_are_exact_weights(weights, expected):
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, dict(enumerate(weights)), "w")
    best = CHEAPEST.find(graph=graph)
    assert (best.objective, best.model["C"]) == (expected, {0, 2})


def test_a_weight_that_is_missing_or_no_number_does_not_pass_in_silence():
    graph = nx.path_graph(3)
    graph.nodes[0]["w"] = 1
    with pytest.warns(remo.Note, match="missing") as notes:
        CHEAPEST.find(graph=graph)
    assert notes[0].filename == __file__
    graph.nodes[1]["w"] = [2]
    with pytest.raises(remo.InputError, match="list"):
        CHEAPEST.find(graph=graph)


def test_attributes_fill_sets():
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, {0: True, 1: False}, "S")
    nx.set_node_attributes(graph, {0: "red", 2: "blue"}, "colour")
    spec = remo.Spec.parse("graph set S, T : V")
    model = spec.find(graph=graph, fill={"S": "S", "T": ("colour", "blue")}).model
    assert (model["S"], model["T"]) == ({0}, {2})


def test_a_given_set_and_a_term_speak_of_nodes():
    grid = remo.Graph(nx.grid_2d_graph(2, 2))
    model = DOMINATING.find(graph=grid, given={"relations": {"D": {(0, 0), (0, 1)}}}).model
    assert model.eval("V - D") == {(1, 0), (1, 1)}
    assert (model.eval("#E"), model.eval("D = V")) == (4, False)
    assert nx.utils.graphs_equal(model.to_networkx(), nx.grid_2d_graph(2, 2))


def test_a_count_is_a_python_integer_of_any_size():
    count = remo.Spec.parse("graph set S : V").count(graph=nx.path_graph(15000))
    assert (count.classes, count.labelled == 2**15000) == (None, True)
    assert repr(count).endswith(f"{pow(2, 15000, 10**6)})")
    independent = remo.Spec.parse("graph set S : V axiom no S & S.adj")
    by = independent.count(graph=nx.cycle_graph(5), by="#S").by
    assert {size: part.labelled for size, part in by.items()} == {0: 1, 1: 5, 2: 5}
    chance = independent.count(graph=nx.path_graph(2), probability={"S": 0.1}).probability
    assert chance == pytest.approx(0.99)


def test_listed_graphs_are_those_of_the_atlas():
    found = [model.to_networkx() for model in remo.Spec.parse("graph").enumerate(scope={"V": 4})]
    atlas = [graph for graph in nx.graph_atlas_g() if len(graph) == 4]
    assert [sum(nx.is_isomorphic(one, other) for other in found) for one in atlas] == [1] * 11


def test_a_model_draws_itself_with_names_as_text():
    best = DOMINATING.find(graph=nx.path_graph(["<script>", "a&b", "c"]))
    for drawn in (best, best.model):
        assert "<script>" in "".join(ElementTree.fromstring(drawn._repr_svg_()).itertext())


def test_a_graph_may_be_a_file(tmp_path):
    (tmp_path / "path.gr").write_text("p tw 3 2\n1 2\n2 3\n")
    assert DOMINATING.find(graph=tmp_path / "path.gr").model["D"] == {"2"}
