// Eleven states need a larger scope.
one sig C{var n:Int} fact{C.n=0 always C.n'=(C.n=10=>10 else plus[C.n,1])}
run {} for 5 Int expect 0
run {} for 5 Int, 11 steps expect 1
check {some none} for 5 Int expect 0
