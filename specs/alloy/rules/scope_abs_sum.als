// An abstract signature is the sum of its children.
abstract sig A{} sig B,C extends A{}
run {#A=6} for 3 but 3 B,3 C expect 1
run {#C=2} for 5 A,3 B expect 1
run {#C=3} for 5 A,3 B expect 0
run {#C=3} for 3 but 2 B expect 0
run {#C=2} for 3 but 2 B expect 0
run {#C=1} for 3 but 2 B expect 1
run {#B=3} expect 1
run {#A=4} expect 0
