// `lone` and `some` signatures.
lone sig A{} some sig B{}
run {no A} expect 1
run {no B} expect 0
run {} for 0 expect 0
