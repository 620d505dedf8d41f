// Arithmetic and order on Int. Every module opens this one.
module util/integer

fun plus[a, b: Int]: Int { a fun/add b }
fun add[a, b: Int]: Int { a fun/add b }
fun minus[a, b: Int]: Int { a fun/sub b }
fun sub[a, b: Int]: Int { a fun/sub b }
fun mul[a, b: Int]: Int { a fun/mul b }
fun div[a, b: Int]: Int { a fun/div b }
fun rem[a, b: Int]: Int { a fun/rem b }
fun negate[a: Int]: Int { 0 fun/sub a }
fun signum[a: Int]: Int { a > 0 implies 1 else a < 0 implies -1 else 0 }
pred eq[a, b: Int] { sum a = sum b }
pred lt[a, b: Int] { a < b }
pred gt[a, b: Int] { b < a }
pred lte[a, b: Int] { a =< b }
pred gte[a, b: Int] { b =< a }
pred zero[a: Int] { a = 0 }
pred pos[a: Int] { 0 < a }
pred neg[a: Int] { a < 0 }
pred nonpos[a: Int] { a =< 0 }
pred nonneg[a: Int] { 0 =< a }
fun smaller[a, b: Int]: Int { a < b implies sum a else sum b }
fun larger[a, b: Int]: Int { a < b implies sum b else sum a }
fun min: one Int { fun/min }
fun max: one Int { fun/max }
fun next: Int -> Int { fun/next }
fun prev: Int -> Int { ~fun/next }
fun nexts[from: Int]: set Int { from.^fun/next }
fun prevs[from: Int]: set Int { ^fun/next.from }
fun min[among: set Int]: lone Int { among - this/nexts[among] }
fun max[among: set Int]: lone Int { among - this/prevs[among] }
// An atom's position along a successor relation, from 0, and the way back.
fun elem2int[atom: univ, step: univ -> univ]: lone Int { #(^step.atom) }
fun int2elem[position: Int, step: univ -> univ, among: set univ]: lone among {
  { atom: among | this/elem2int[atom, step] = sum position }
}
