// A total order on all the atoms of a signature, whose scope becomes exact.
module util/ordering[exactly elem]

private one sig Ord { First: set elem, Next: elem -> elem } { pred/totalOrder[elem, First, Next] }

fun first: one elem { Ord.First }
fun last: one elem { elem - Ord.Next.elem }
fun next: elem -> elem { Ord.Next }
fun prev: elem -> elem { ~(Ord.Next) }
fun nexts[from: elem]: set elem { from.^(Ord.Next) }
fun prevs[from: elem]: set elem { ^(Ord.Next).from }
pred lt[a, b: elem] { a in this/prevs[b] }
pred gt[a, b: elem] { a in this/nexts[b] }
pred lte[a, b: elem] { a = b or this/lt[a, b] }
pred gte[a, b: elem] { a = b or this/gt[a, b] }
fun smaller[a, b: elem]: elem { this/lt[a, b] implies a else b }
fun larger[a, b: elem]: elem { this/lt[a, b] implies b else a }
fun min[among: set elem]: lone elem { among - this/nexts[among] }
fun max[among: set elem]: lone elem { among - this/prevs[among] }
