// Macros.
sig A{r:set A} let twice[f,x]=f[f[x]] let m[x]{some x} let app[p,x]{p[x]} fun g[a:set A]:set A{a.r} pred P[x:set A]{some x}
run {m[A] and m[r]} expect 1
run {some twice[r,A]} expect 1
