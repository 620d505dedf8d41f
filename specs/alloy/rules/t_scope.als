// A scope covers the whole trace.
var sig A{}
run {#A=2 and after (#A=2) and no A&A'} for 3 expect 0
run {#A=2 and after (#A=2) and no A&A'} for 4 expect 1
