// `univ` over time.
var sig A{}
run {univ!=univ'} expect 1
run {some a:A|after a !in A} expect 1
run {#A=3 and after (some A and historically some A) and no A&A'} expect 0
run {let x=A|after x!=A} expect 0
