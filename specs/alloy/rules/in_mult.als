// Arrow multiplicities after `in`.
sig A{r:set A}
run {r in A->one A and some a:A|no a.r} expect 0
run {r in A lone->A and #r=4} expect 0
