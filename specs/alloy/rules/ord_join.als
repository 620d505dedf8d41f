// A join tells two orders apart.
open util/ordering[A] as oa open util/ordering[B] as ob sig A,B{}
run {some a:A|some a.next} expect 1
