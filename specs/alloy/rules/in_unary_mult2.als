// A multiplicity on a set after `in`.
sig A{}
run {A in (one A) and #A=2} expect 0
