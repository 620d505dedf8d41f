// Past operators see the unrolled loop.
var sig A{}
run {no A and after always some A and eventually (before before before before some A)} for 1 but 2 steps expect 1
