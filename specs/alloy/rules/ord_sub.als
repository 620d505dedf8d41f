// An ordered extension fills its parent.
open util/ordering[B] sig A{} sig B extends A{}
run {#B<3} expect 0
run {some A-B} expect 0
run {some A-B} for 3 but 2 B expect 1
