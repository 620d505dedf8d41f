// Temporal operators.
var sig A{}
run {no A and eventually some A} expect 1
run {no A;some A} for 3 but 1 steps expect 0
run {no A;some A} for 3 but 2 steps expect 1
run {before no none} expect 0
run {historically some A and once some A} expect 1
run {always eventually some A and always eventually no A} for 3 but 2 steps expect 1
run {always no A} for 3 but exactly 3 steps expect 1
