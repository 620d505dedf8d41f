// Integers wrap.
run {plus[7,1]=-8} expect 1
run {8=-8} expect 1
run {17=1} expect 1
run {max=7 and min=-8} expect 1
run {#Int=0} expect 1
run {no 7.next} expect 1
run {plus[7,1]=8} for 5 Int expect 1
run {negate[-8]=-8} expect 1
