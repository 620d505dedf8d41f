// An enumeration is ordered as written.
enum E{a,b,c}
run {first=a and a.next=b and last=c} expect 1
run {first=b} expect 0
run {lt[a,c]} expect 1
