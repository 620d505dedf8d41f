// A bit width of 0.
sig A{}
run {no Int} for 3 but 0 Int expect 1
run {#A=2} for 3 but 0 Int expect 1
run {#A>1} for 3 but 0 Int expect 1
