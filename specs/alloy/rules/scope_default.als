// The default scope.
sig A{}
run {#A=3} expect 1
run {#A=4} expect 0
run {no A} expect 1
run {#A=5} for 5 expect 1
