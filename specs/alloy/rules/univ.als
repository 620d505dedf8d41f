// `univ` and `iden`.
sig A{}
run {no A and no univ} expect 0
run {0->0 in iden} expect 1
run {no A and univ=Int} expect 1
run {some a:A| 0->0 in *(A->A)} expect 1
run {iden in A->A} expect 0
run {all x:univ | x in A} expect 0
