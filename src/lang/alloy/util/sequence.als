// Sequences as atoms of Seq, no two of which have the same contents.
module util/sequence[elem]

open util/ordering[SeqIdx] as ord

sig SeqIdx {}
sig Seq { seqElems: SeqIdx -> lone elem } { ord/next.(seqElems.elem) in seqElems.elem }
fact { all disj p, q: Seq | p.seqElems != q.seqElems }

private let length[q] = #this/inds[q]
private let hasRoom[q] = some SeqIdx - this/inds[q]
private let extendsBy[q, items] = all item: items | some longer: Seq | this/add[q, item, longer]

fun firstIdx: SeqIdx { ord/first }
fun finalIdx: SeqIdx { ord/last }
fun at[q: Seq, index: SeqIdx]: lone elem { q.seqElems[index] }
fun inds[q: Seq]: set SeqIdx { q.seqElems.elem }
fun elems[q: Seq]: set elem { q.seqElems[SeqIdx] }
fun first[q: Seq]: lone elem { q.seqElems[ord/first] }
fun last[q: Seq]: lone elem { q.seqElems[this/lastIdx[q]] }
fun lastIdx[q: Seq]: lone SeqIdx { ord/max[this/inds[q]] }
fun afterLastIdx[q: Seq]: lone SeqIdx { ord/min[SeqIdx - this/inds[q]] }
fun indsOf[q: Seq, item: elem]: set SeqIdx { q.seqElems.item }
fun idxOf[q: Seq, item: elem]: lone SeqIdx { ord/min[q.seqElems.item] }
fun lastIdxOf[q: Seq, item: elem]: lone SeqIdx { ord/max[q.seqElems.item] }
pred isEmpty[q: Seq] { no q.seqElems }
pred hasDups[q: Seq] { #this/elems[q] < length[q] }
pred noDuplicates { no q: Seq | this/hasDups[q] }
pred allExist {
  some q: Seq | no q.seqElems
  all q: Seq | hasRoom[q] implies extendsBy[q, elem]
}
pred allExistNoDuplicates {
  this/noDuplicates
  some q: Seq | no q.seqElems
  all q: Seq | hasRoom[q] implies extendsBy[q, elem - this/elems[q]]
}
pred startsWith[q, prefix: Seq] { this/inds[prefix] <: q.seqElems = prefix.seqElems }
pred rest[q, result: Seq] { some q.seqElems and result.seqElems = ord/next.(q.seqElems) }
pred setAt[q: Seq, index: SeqIdx, item: elem, result: Seq] {
  result.seqElems = q.seqElems ++ index -> item
}
pred add[q: Seq, item: elem, result: Seq] {
  length[result] = length[q] fun/add 1
  this/startsWith[result, q]
  this/at[result, this/afterLastIdx[q]] = item
}
pred insert[q: Seq, index: SeqIdx, item: elem, result: Seq] {
  length[result] = length[q] fun/add 1
  this/at[result, index] = item
  ord/prevs[index] <: result.seqElems = ord/prevs[index] <: q.seqElems
  ord/nexts[index] <: result.seqElems = ord/nexts[index] <: ord/prev.(q.seqElems)
}
pred copy[from, into: Seq, start: SeqIdx] {
  all old: this/inds[from] | some new: SeqIdx | ord/gte[new, start]
    and #(ord/prevs[new] - ord/prevs[start]) = #ord/prevs[old]
    and this/at[into, new] = this/at[from, old]
}
pred append[front, back, result: Seq] {
  length[result] = length[front] fun/add length[back]
  this/startsWith[result, front]
  this/copy[back, result, this/afterLastIdx[front]]
}
pred subseq[q, part: Seq, from, to: SeqIdx] {
  length[part] = #(to.*(ord/prev) - ord/prevs[from])
  ord/lte[from, to]
  this/copy[part, q, from]
}
