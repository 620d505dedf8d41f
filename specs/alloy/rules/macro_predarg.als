// A predicate as the argument of a macro.
sig A{} let app[p,x]{p[x]} pred P[x:set A]{some x}
run {app[P,A]} expect 1
