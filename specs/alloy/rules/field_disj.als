// Disjoint fields.
sig A{disj f,g:set A, k:disj set A}
run {some f&g} expect 0
run {some disj a,b:A|some a.k&b.k} expect 0
run {some disj a,b:A|some a.f&b.g} expect 1
