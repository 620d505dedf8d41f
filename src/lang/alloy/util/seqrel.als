// Sequences as relations from the ordered signature SeqIdx.
module util/seqrel[elem]

open util/ordering[SeqIdx] as ord

sig SeqIdx {}

private let rank[index] = #ord/prevs[index]

fun firstIdx: SeqIdx { ord/first }
fun finalIdx: SeqIdx { ord/last }
pred isSeq[q: SeqIdx -> elem] { q in SeqIdx -> lone elem and ord/next.(q.elem) in q.elem }
pred isEmpty[q: SeqIdx -> elem] { no q }
pred hasDups[q: SeqIdx -> elem] { #SeqIdx.q < #q.elem }
fun inds[q: SeqIdx -> elem]: set SeqIdx { q.elem }
fun elems[q: SeqIdx -> elem]: set elem { q[SeqIdx] }
fun first[q: SeqIdx -> elem]: lone elem { ord/first.q }
fun last[q: SeqIdx -> elem]: lone elem { this/lastIdx[q].q }
fun lastIdx[q: SeqIdx -> elem]: lone SeqIdx { ord/max[q.elem] }
fun afterLastIdx[q: SeqIdx -> elem]: lone SeqIdx { ord/min[SeqIdx - q.elem] }
fun indsOf[q: SeqIdx -> elem, item: elem]: set SeqIdx { q.item }
fun idxOf[q: SeqIdx -> elem, item: elem]: lone SeqIdx { ord/min[q.item] }
fun lastIdxOf[q: SeqIdx -> elem, item: elem]: lone SeqIdx { ord/max[q.item] }
fun rest[q: SeqIdx -> elem]: SeqIdx -> elem { ord/next.q }
fun butlast[q: SeqIdx -> elem]: SeqIdx -> elem { q - this/lastIdx[q] -> elem }
fun setAt[q: SeqIdx -> elem, at: SeqIdx, item: elem]: SeqIdx -> elem { q ++ at -> item }
fun add[q: SeqIdx -> elem, item: elem]: SeqIdx -> elem { q + this/afterLastIdx[q] -> item }
fun insert[q: SeqIdx -> elem, at: SeqIdx, item: elem]: SeqIdx -> elem {
  let kept = ord/prevs[at] <: q, moved = at.*(ord/next) <: q | kept + at -> item + ord/prev.moved
}
fun delete[q: SeqIdx -> elem, at: SeqIdx]: SeqIdx -> elem {
  let kept = ord/prevs[at] <: q, moved = ord/nexts[at] <: q | kept + ord/next.moved
}
fun append[front, back: SeqIdx -> elem]: SeqIdx -> elem {
  let length = rank[this/lastIdx[front]] fun/add 1 |
    front + { new, old: SeqIdx | rank[new] = rank[old] fun/add length }.back
}
fun subseq[q: SeqIdx -> elem, from, to: SeqIdx]: SeqIdx -> elem {
  { new: SeqIdx, old: SeqIdx - ord/nexts[to] | rank[new] = rank[old] fun/sub rank[from] }.q
}
