// Only reachable literals are strings.
pred p{some "a"}
run {some String} expect 0
run {p and one String} expect 1
