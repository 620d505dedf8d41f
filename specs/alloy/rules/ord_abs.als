// Named atoms may come in any order.
open util/ordering[A] abstract sig A{} one sig a,b,c extends A{}
run {first=c and last=a} expect 1
run {first=a} expect 1
run {first=b} expect 1
