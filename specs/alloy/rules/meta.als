// Meta signatures.
sig A{f,g:set A}
run {all x:A$.fields|some x.value} expect 1
run {(all x:A$.fields|some x.value) and no g} expect 0
