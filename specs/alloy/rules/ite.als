// Conditional terms.
sig A{}
run {(some A=>A else none)=A} expect 1
run {(some A=>1 else 2)=2} expect 1
