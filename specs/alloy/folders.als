// A file system in which moving a folder can cut it off from the root.
abstract sig Entry {}
sig File extends Entry {}
sig Folder extends Entry { entries: set Entry }
one sig Root in Folder {}

pred tree[r: Folder -> Entry] {
  Entry in Root.*r
  no r.Root
  all e: Entry | lone r.e
}

fact { tree[entries] }

fun moved[e: Entry, to: Folder]: Folder -> Entry { entries - Folder -> e + to -> e }

run trees {} for 4
check anyMove { all e: Entry - Root, to: Folder | tree[moved[e, to]] } for 5 expect 1
check carefulMove { all e: Entry - Root, to: Folder - e.*entries | tree[moved[e, to]] } for 5
