// Explicit time, and macros for programs whose steps relate two instants.
module util/time

open util/ordering[Time]

sig Time {}

let dynamic[values] = values one -> Time
let dynamicSet[values] = values -> Time
let then[one_step, other_step, from, to] = some via: Time | one_step[from, via] and other_step[via, to]

// `whileN` runs the body at most N times, and must then have finished.
private let round[test, body, from, to] = test[from] implies body[from, to] else from = to
let while = while3
let while0[test, body, from, to] = from = to and not test[from]
let while1[test, body, from, to] = some via: Time | round[test, body, from, via] and while0[test, body, via, to]
let while2[test, body, from, to] = some via: Time | round[test, body, from, via] and while1[test, body, via, to]
let while3[test, body, from, to] = some via: Time | round[test, body, from, via] and while2[test, body, via, to]
let while4[test, body, from, to] = some via: Time | round[test, body, from, via] and while3[test, body, via, to]
let while5[test, body, from, to] = some via: Time | round[test, body, from, via] and while4[test, body, via, to]
let while6[test, body, from, to] = some via: Time | round[test, body, from, via] and while5[test, body, via, to]
let while7[test, body, from, to] = some via: Time | round[test, body, from, via] and while6[test, body, via, to]
let while8[test, body, from, to] = some via: Time | round[test, body, from, via] and while7[test, body, via, to]
let while9[test, body, from, to] = some via: Time | round[test, body, from, via] and while8[test, body, via, to]
