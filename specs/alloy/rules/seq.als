// Sequences.
sig A{} one sig S{q:seq A}
run {#S.q=4} expect 1
run {#S.q=5} expect 0
run {#S.q=4} for 3 expect 0
run {#S.q=7} for 9 expect 1
run {#S.q=5} for 3 but 5 seq expect 1
run {some S.q[1] and no S.q[0]} expect 0
run {some a:A| #S.q=4 and S.q.add[a]=S.q} expect 1
run {#S.q=4} for 3 A expect 1
