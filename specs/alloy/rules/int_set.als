// `+` and `-` are set operators.
run {1+2=3} expect 0
run {#(1+2)=2} expect 1
run {(1+2)>2} expect 1
run {3-1=3} expect 1
run {no 1-1} expect 1
run {plus[1+2,0]=3} expect 1
run {plus[1+1,0]=1} expect 1
run {int[1+2]=3} expect 1
run {sum[1+2]=3} expect 1
run {eq[1+2,3]} expect 1
run {(1+2)>=3 and (1+2)=<3} expect 1
run {plus[none,1]=1} expect 1
run {(1 & 2)=0} expect 0
run {(1&2)>=0} expect 1
