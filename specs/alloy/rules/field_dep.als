// A bound may use earlier fields.
sig A{f:set A, g:f, d=f.@f}
run {some a:A|a.g !in a.f} expect 0
run {some a:A|no a.f} expect 0
run {some a:A|a.d!=a.f.f} expect 0
