// Local names hide all others.
sig A{f:set A}
run {all f:A|one f} expect 1
run {let A=none|no A} expect 1
