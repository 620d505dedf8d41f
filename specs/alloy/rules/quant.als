// Quantifiers with several variables.
sig A{r:set A}
run {(one x,y:A|x->y in r) and #r=2} expect 0
run {(one x:A|one y:A|x->y in r) and #r=3} expect 1
run {some disj x,y:A|x=y} expect 0
run {disj[A,A] and some A} expect 0
