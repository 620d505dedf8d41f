// A double quote may end a name.
sig A{}
run {some a,a":A|a!=a"} expect 1
