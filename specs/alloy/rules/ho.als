// Quantifiers over sets and relations, in any position.
sig A{}
run {some s:set A|#s=2} expect 1
check {all s:set A|s in A} expect 0
run {all s:set A|s in A} expect 1
run {all a:A|some s:set A|a in s} expect 1
run {A=A or some r:A->A|A.r=A} expect 1
run {some A implies some s:set A|#s=2} expect 1
check {some s:set A|no s} expect 0
run {one s:set A|no s} expect 1
run {some x:lone A|no x} expect 1
run {all x:lone A| lone x} expect 1
run {not (all s:set A|some s)} expect 1
