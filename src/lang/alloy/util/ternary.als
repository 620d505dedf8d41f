// Columns of a ternary relation, picked out and swapped.
module util/ternary

fun dom[t: univ -> univ -> univ]: set t.univ.univ { t.univ.univ }
fun mid[t: univ -> univ -> univ]: set univ.t.univ { univ.t.univ }
fun ran[t: univ -> univ -> univ]: set t[univ][univ] { t[univ][univ] }
fun select12[t: univ -> univ -> univ]: t.univ { t.univ }
fun select23[t: univ -> univ -> univ]: univ.t { univ.t }
fun select13[t: univ -> univ -> univ]: t.univ.univ -> t[univ][univ] {
  { a: this/dom[t], c: t[a][univ] }
}
fun flip12[t: univ -> univ -> univ]: univ.t.univ -> t.univ.univ -> t[univ][univ] {
  { b: this/mid[t], a: this/dom[t], c: t[a][b] }
}
fun flip13[t: univ -> univ -> univ]: t[univ][univ] -> univ.t.univ -> t.univ.univ {
  { c: this/ran[t], b: this/mid[t], a: t.c.b }
}
fun flip23[t: univ -> univ -> univ]: t.univ.univ -> t[univ][univ] -> univ.t.univ {
  { a: this/dom[t], c: this/ran[t], b: t[a].c }
}
