// A parent grows only for exact children.
sig A{} sig B extends A{}
run {#B=5} for 3 but 5 B expect 0
run {#B=5} for 3 but exactly 5 B expect 1
run {#A=6} for 3 but exactly 5 B expect 0
run {#B=3} expect 1
