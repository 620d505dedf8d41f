// Truth values as atoms.
module util/boolean

abstract sig Bool {}
one sig True, False extends Bool {}

pred isTrue[a: Bool] { a in True }
pred isFalse[a: Bool] { a in False }
fun Not[a: Bool]: Bool { Bool - a }
fun And[a, b: Bool]: Bool { False in a + b implies False else True }
fun Nand[a, b: Bool]: Bool { this/Not[this/And[a, b]] }
fun Or[a, b: Bool]: Bool { True in a + b implies True else False }
fun Nor[a, b: Bool]: Bool { this/Not[this/Or[a, b]] }
fun Xor[a, b: Bool]: Bool { a + b = Bool implies True else False }
