// Numbers, `::` and spare commas.
sig A{,f:set A,,g:set A,}
run {0x03=3 and 0b1_1=3 and A::f=A.f} expect 1
