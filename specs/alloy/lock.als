// Processes that take turns at a lock. It is safe, but a process can starve.
sig Process {}
var sig Waiting, Holding in Process {}

pred request[p: Process] { p not in Waiting + Holding and Waiting' = Waiting + p and Holding' = Holding }
pred acquire[p: Process] { p in Waiting and no Holding and Waiting' = Waiting - p and Holding' = p }
pred release[p: Process] { p in Holding and Waiting' = Waiting and no Holding' }

fact { no Waiting + Holding }
fact { always some p: Process | request[p] or acquire[p] or release[p] }

check exclusion { always lone Holding }
check requested { all p: Process | always (p in Holding implies once p in Waiting) }
check served { all p: Process | always (p in Waiting implies eventually p in Holding) } for 2 expect 1
