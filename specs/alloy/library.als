// Laws of the built-in modules.
open util/boolean
open util/graph[A] as g
open util/natural as nat
open util/relation
open util/seqrel[A] as sr
open util/ternary as t

sig A { r: set A, three: A -> A }
one sig S { p, q: seq A }

check booleans { all a, b: Bool | Xor[a, b] = And[Or[a, b], Nand[a, b]] and Nor[a, b] = And[Not[a], Not[b]] }
check signs { all i: Int | i = mul[signum[i], larger[i, negate[i]]] or i = min }
check naturals { all a, b: Natural | some nat/add[a, b] implies nat/sub[nat/add[a, b], b] = a } for 2 but 5 Natural
check doubling { nat/mul[inc[One], inc[One]] = inc[inc[inc[One]]] } for 2 but 5 Natural
check orders { totalOrder[r, A] implies g/dag[r - iden] and lone g/roots[r - iden] }
check trees { g/tree[r] implies g/weaklyConnected[r] and g/leaves[r] + g/innerNodes[r] = A }
check rings { g/ring[r] implies bijection[r, A, A] }
check flips { flip13[three] = flip12[flip23[flip12[three]]] and select13[three] = select12[flip23[three]] }
check added { all a: A | #S.p < 3 implies S.p.add[a].last = a and S.p.add[a].butlast = S.p }
check inserted { all a: A, i: S.p.inds | #S.p < 3 implies isSeq[S.p.insert[i, a]] and S.p.insert[i, a].delete[i] = S.p }
check appended { #S.p < 3 and #S.q < 2 implies S.p.append[S.q].subseq[#S.p, 2] = S.q }
check shifted { S.p.rest = S.p.delete[0] and S.p.first = S.p[0] and (S.p.hasDups iff some a: A | #S.p.indsOf[a] > 1) }
check indexed {
  all s: SeqIdx -> A, a: A | sr/isSeq[s] and some sr/afterLastIdx[s] implies {
    sr/rest[sr/insert[s, firstIdx, a]] = s
    some s implies sr/append[s, firstIdx -> a] = sr/add[s, a]
  }
}
