// `lone` children add up.
abstract sig A{} lone sig a,b,c,d extends A{}
run {#A=4} expect 1
