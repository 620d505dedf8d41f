// An extension may lie anywhere in an order.
open util/ordering[A] sig A{} sig B extends A{}
run {first in B and last !in B} expect 1
run {first !in B and last in B} expect 1
