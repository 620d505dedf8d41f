// A parent grows to hold its `one` children.
sig A{} one sig a,b,c,d extends A{}
run {#A=4} expect 1
run {#A=5} expect 0
run {} for exactly 2 A expect 1
