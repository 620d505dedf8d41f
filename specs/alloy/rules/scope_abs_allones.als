// An abstract signature of single atoms.
abstract sig A{} one sig a,b extends A{}
run {#A=2} for 5 A expect 1
run {} for exactly 5 A expect 0
