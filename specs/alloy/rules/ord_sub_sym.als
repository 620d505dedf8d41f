// An ordered extension with a scope of its own.
open util/ordering[B] sig A{} sig B extends A{}
run {#A=2} for 3 but 2 B expect 1
run {#A=3} for 3 but 2 B expect 1
run {#B=4} for 3 but 4 B expect 1
