// Cardinalities wrap.
sig A{}
run {#A<0} for 8 expect 1
run {#A=0 and some A} for 16 expect 1
run {#A+#A=2 and #A=1} expect 0
run {#A+#A=1 and #A=1} expect 1
run {(sum a:A|2)=6} expect 1
run {plus[#A,1]=2} expect 1
