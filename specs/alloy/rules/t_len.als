// Steps count states.
one sig C{var n:Int} fact{C.n=0 always C.n'=(C.n=9=>9 else plus[C.n,1])}
run {} for 5 Int expect 1
run {} for 5 Int, 9 steps expect 0
