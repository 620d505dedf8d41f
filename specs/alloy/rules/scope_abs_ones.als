// The remainder of an abstract signature.
abstract sig A{} one sig a,b extends A{} sig C extends A{}
run {#C=1} expect 1
run {#C=2} expect 0
