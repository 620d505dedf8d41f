// Electing a leader in a ring. Each node passes
// on only the ranks that are above its own.
open util/ordering[Rank]

sig Rank {}
sig Node {
  rank: disj one Rank,
  right: one Node,
  var mail: set Rank
}
var sig Leader in Node {}

fact { all n: Node | n.^right = Node }
fact { no Leader and right.mail = rank }

pred handle[n: Node, r: Rank] {
  r in n.mail
  let higher = r & n.rank.nexts |
    mail' = mail - n->r + n.right->higher
  Leader' = Leader + (n & rank.r)
}
pred rest { no mail + mail' and Leader' = Leader }
fact {
  always (rest or
    some n: Node, r: Rank | handle[n, r])
}

check quiet {
  always (some Leader implies no mail)
} for exactly 3 Node, 3 Rank expect 1
check unique { always lone Leader } for 3
