// Multiplicities of fields.
sig A{f:A, g:A->A, h:A one->lone A}
run {some a:A|no a.f} expect 0
run {some a:A|no a.g} expect 1
run {some a:A|#a.g=4} expect 1
run {some a,b:A|no a.h.b} expect 0
