// Atoms stay in their extension.
sig A{} var sig B,C extends A{} var sig D,E in A{}
run {some a:B|after a in C} expect 0
run {some a:D|after a in E-D} expect 1
