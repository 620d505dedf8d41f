// Shapes of a directed graph on the atoms of a signature.
module util/graph[node]

open util/relation as rel

pred undirected[arcs: node -> node] { rel/symmetric[arcs] }
pred noSelfLoops[arcs: node -> node] { rel/irreflexive[arcs] }
pred rootedAt[arcs: node -> node, root: node] { node in root.*arcs }
pred stronglyConnected[arcs: node -> node] { all start: node | this/rootedAt[arcs, start] }
pred weaklyConnected[arcs: node -> node] { this/stronglyConnected[arcs + ~arcs] }
pred ring[arcs: node -> node] { rel/function[arcs, node] this/stronglyConnected[arcs] }
pred dag[arcs: node -> node] { rel/acyclic[arcs, node] }
pred forest[arcs: node -> node] { rel/injective[arcs, node] this/dag[arcs] }
pred tree[arcs: node -> node] { this/forest[arcs] lone node - univ.arcs }
pred treeRootedAt[arcs: node -> node, root: node] { this/rootedAt[arcs, root] this/forest[arcs] }
fun roots[arcs: node -> node]: set node { node - node.^arcs }
fun leaves[arcs: node -> node]: set node { node - ^arcs.node }
fun innerNodes[arcs: node -> node]: set node { node & ^arcs.node }
