// Sequences as relations from seq/Int. The keyword `seq` opens this module as `seq`.
// What does not fit the longest sequence in scope is dropped.
module util/sequniv

open util/integer as ui

pred isSeq[q: Int -> univ] { q in seq univ }
pred isEmpty[q: Int -> univ] { no q }
pred hasDups[q: Int -> univ] { #this/elems[q] < #this/inds[q] }
fun inds[q: Int -> univ]: set Int { q.univ }
fun elems[q: Int -> univ]: set Int.q { q[seq/Int] }
fun first[q: Int -> univ]: lone Int.q { 0.q }
fun last[q: Int -> univ]: lone Int.q { this/lastIdx[q].q }
fun lastIdx[q: Int -> univ]: lone Int { ui/max[q.univ] }
fun afterLastIdx[q: Int -> univ]: lone Int { ui/min[seq/Int - q.univ] }
fun indsOf[q: Int -> univ, item: univ]: set Int { q.item }
fun idxOf[q: Int -> univ, item: univ]: lone Int { ui/min[q.item] }
fun lastIdxOf[q: Int -> univ, item: univ]: lone Int { ui/max[q.item] }
fun rest[q: Int -> univ]: q { (seq/Int <: fun/next).q }
fun butlast[q: Int -> univ]: q { (seq/Int - this/lastIdx[q]) <: q }
fun setAt[q: Int -> univ, at: Int, item: univ]: q + seq/Int -> item { q ++ at -> item }
fun add[q: Int -> univ, item: univ]: q + seq/Int -> item { q + this/afterLastIdx[q] -> item }
fun insert[q: Int -> univ, at: Int, item: univ]: q + seq/Int -> item {
  let kept = ui/prevs[at] <: q, moved = at.*fun/next <: q |
    seq/Int <: (kept + at -> item + ~fun/next.moved)
}
fun delete[q: Int -> univ, at: Int]: q {
  let kept = ui/prevs[at] <: q, moved = ui/nexts[at] <: q | kept + fun/next.moved
}
fun append[front, back: Int -> univ]: front + back {
  let length = this/lastIdx[front] fun/add 1 |
    some front implies front + { new, old: seq/Int | new = old fun/add length }.back else back
}
fun subseq[q: Int -> univ, from, to: Int]: q {
  { new: seq/Int, old: seq/Int - ui/nexts[to] | new = old fun/sub from }.q
}
