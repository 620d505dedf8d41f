// Parameters bind only under `run`.
sig A{} pred p[x:one A]{no x} fun f:one A{A} pred q[disj x,y:A]{x=y}
run p expect 0
run {p[none]} expect 1
run {#f=2} expect 1
run q expect 0
run {some a:A|q[a,a]} expect 1
run f expect 1
