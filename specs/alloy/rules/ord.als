// An ordered signature is exact.
open util/ordering[A] sig A{}
run {#A=2} expect 0
run {#A=3} expect 1
run {} for 0 expect 0
run {no A} for 0 expect 0
run {#A=1} for 1 expect 1
