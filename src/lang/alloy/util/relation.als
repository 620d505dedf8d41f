// Properties of a binary relation, most of them over a given set.
module util/relation

fun dom[r: univ -> univ]: set r.univ { r.univ }
fun ran[r: univ -> univ]: set univ.r { univ.r }
pred total[r: univ -> univ, over: set univ] { over in r.univ }
pred surjective[r: univ -> univ, over: set univ] { over in univ.r }
pred functional[r: univ -> univ, over: set univ] { all a: over | lone a.r }
pred injective[r: univ -> univ, over: set univ] { this/functional[~r, over] }
pred function[r: univ -> univ, over: set univ] { all a: over | one a.r }
pred bijective[r: univ -> univ, over: set univ] { this/function[~r, over] }
pred bijection[r: univ -> univ, from, to: set univ] { this/function[r, from] this/function[~r, to] }
pred reflexive[r: univ -> univ, over: set univ] { all a: over | a in a.r }
pred irreflexive[r: univ -> univ] { no r & iden }
pred symmetric[r: univ -> univ] { r in ~r }
pred antisymmetric[r: univ -> univ] { no (r & ~r) - iden }
pred transitive[r: univ -> univ] { r.r in r }
pred acyclic[r: univ -> univ, over: set univ] { all a: over | a not in a.^r }
pred complete[r: univ -> univ, over: univ] { all a: over | over - a in a.r + r.a }
pred preorder[r: univ -> univ, over: set univ] { this/transitive[r] this/reflexive[r, over] }
pred equivalence[r: univ -> univ, over: set univ] { this/symmetric[r] this/preorder[r, over] }
pred partialOrder[r: univ -> univ, over: set univ] { this/antisymmetric[r] this/preorder[r, over] }
pred totalOrder[r: univ -> univ, over: set univ] { this/complete[r, over] this/partialOrder[r, over] }
