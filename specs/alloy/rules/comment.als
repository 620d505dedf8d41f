// Comments do not nest.
sig A{} /* a /* b */
run {} expect 1 -- x
// y
