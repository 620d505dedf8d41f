// Subset signatures.
sig A,B{} sig C=A+B{} sig D in A+B{}
run {C!=A+B} expect 0
run {some D&A and some D&B} expect 1
