// Overloaded fields and predicates.
sig A{f:set A} sig B{f:set B} pred p[a:A]{some a} pred p[b:B]{no b}
run {some A.f and no B.f} expect 1
run {some (A<:f)} expect 1
run {p[A] and p[B]} expect 1
