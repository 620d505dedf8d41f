// The two kinds of sum.
sig A{n:Int}
run {#A=2 and (all a:A|a.n=3) and (sum A.n)=3 and (sum a:A|a.n)=6} expect 1
