// Natural numbers as ordered atoms. A result beyond the last atom is empty.
module util/natural

private open util/ordering[Natural] as ord

sig Natural {}
one sig Zero in Natural {}
lone sig One in Natural {}
fact { Zero = ord/first and ord/first.(ord/next) in One }

private let value[n] = #ord/prevs[n]
private let times[a, b] = #(ord/prevs[a] -> ord/prevs[b])

fun inc[a: Natural]: lone Natural { a.(ord/next) }
fun dec[a: Natural]: lone Natural { ord/next.a }
fun add[a, b: Natural]: lone Natural { { c: Natural | value[c] = value[a] fun/add value[b] } }
fun sub[a, b: Natural]: lone Natural { { c: Natural | value[a] = value[b] fun/add value[c] } }
fun mul[a, b: Natural]: lone Natural { { c: Natural | value[c] = times[a, b] } }
fun div[a, b: Natural]: lone Natural { { c: Natural | value[a] = times[b, c] } }
pred lt[a, b: Natural] { ord/lt[a, b] }
pred gt[a, b: Natural] { ord/gt[a, b] }
pred lte[a, b: Natural] { ord/lte[a, b] }
pred gte[a, b: Natural] { ord/gte[a, b] }
fun min[among: set Natural]: lone Natural { ord/min[among] }
fun max[among: set Natural]: lone Natural { ord/max[among] }
