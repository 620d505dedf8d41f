// Which facts hold in every state.
var sig A{} fact{no A} sig B{var f:set B}{no f}
run {eventually some A} expect 1
run {eventually some f} expect 0
