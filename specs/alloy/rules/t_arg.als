// Arguments are evaluated where they are used.
var sig A{} pred p[x:set A]{after x!=A}
run {p[A]} expect 0
