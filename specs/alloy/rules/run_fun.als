// Running a function.
sig A{} fun f[x:A]:one A{none} fun g[x:A]:set A{none}
run f expect 0
run g expect 1
