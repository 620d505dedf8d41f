// Precedence.
sig A{r:set A} pred T{no none} pred F{some none}
run {F implies F implies F} expect 1
run {T or T iff F} expect 1
run {not A in A} expect 0
run {F and F implies F} expect 1
run {T implies F implies T else F} expect 0
run {not (#A&A=#A)} expect 0
run {no A and (all a:A|F and F)} expect 1
run {no A and {all a:A|F F}} expect 0
run {no A and (all a:A|F => F else F)} expect 1
run {A-A+A=A and some A} expect 1
run {r[A]=A.r and r.r[A]=A.(r.r)} expect 1
