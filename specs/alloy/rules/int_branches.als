// A conditional is a number if its first branch is one; `0-8` is the least integer.
sig A {}
run {(no A=>#A else 1+2)=3} expect 1
run {(no A=>1 else 1+2)=3} expect 0
run {let n=#A|no (no A=>n else none)} expect 0
run {no (no A=>plus[1,1] else none)} expect 1
run {0-8=-8} expect 1
