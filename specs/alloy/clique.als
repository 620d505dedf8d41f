// A maximal clique need not be a largest one. Both notions quantify over all sets of nodes.
sig Node { adjacent: set Node }
fact { adjacent = ~adjacent and no adjacent & iden }

pred clique[s: set Node] { all disj a, b: s | a in b.adjacent }
pred maximal[s: set Node] { clique[s] and no t: set Node | clique[t] and s in t and s != t }
pred largest[s: set Node] { clique[s] and all t: set Node | clique[t] implies #t =< #s }

check largestIsMaximal { all s: set Node | largest[s] implies maximal[s] } for 5
check maximalIsLargest { all s: set Node | maximal[s] implies largest[s] } for 5 expect 1
run graphs {} for exactly 5 Node
