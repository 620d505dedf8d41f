// An ordered subset takes all of a signature whose atoms are interchangeable, and is free otherwise.
open util/ordering[S] open util/ordering[T]
sig A, B {} one sig Named extends B {} sig S in A {} sig T in B {}
run {#A=2} expect 0
run {some A-S} expect 0
run {#T=1 and #B=2} expect 1
