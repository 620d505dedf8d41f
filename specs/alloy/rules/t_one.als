// A `var one` signature.
var one sig A{}
run {A!=A'} expect 1
run {eventually no A} expect 0
