// The precedence of a prime.
sig A{var r:set A}
check {always (^r'=(^r)' and A.r'=A.(r'))} expect 0
