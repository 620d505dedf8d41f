// Facts appended to signatures.
sig A{f:set A}{f=this} sig B{g:set B}{no this.@g.@g}
run {some a:A|a.f!=a} expect 0
run {some g} expect 1
run {some g.g} expect 0
