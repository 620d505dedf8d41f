// Strings.
sig A{s:String}
run {some A} expect 0
run {some A and A.s="x"} expect 1
run {#String=2 and A.s="x"} expect 0
run {#String=3 and A.s="x"} for 3 but exactly 3 String expect 1
