// Disjoint types may be compared.
sig A,B{}
run {A=B} expect 1
run {no A&B} expect 1
