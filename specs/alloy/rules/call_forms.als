// Three ways to write one call.
sig A{r:set A} fun f[x,y:A]:set A{x.r-y} fun g[x:A]:A->A{x<:r}
check {all a,b:A|a.f[b]=f[a,b] and f[a,b]=b.(a.f) and g[a,b]=b.(g[a])} expect 0
