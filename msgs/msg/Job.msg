# How far an accepted job has come.

# Some of its moves can still be done.
uint8 RUNNING=0
# All that is left of it is blocked. It runs again by itself when the cause is gone.
uint8 BLOCKED=1
# Every shelf is on its goal. Final.
uint8 DONE=2
# It was cancelled. Final.
uint8 CANCELLED=3

# Counts from 1. The scenario's own moves are job 1.
uint64 id
# The key that the client gave, if any.
string key
# Its shelves go before those of any job with a lower priority.
int32 priority
# RUNNING, BLOCKED, DONE or CANCELLED.
uint8 state
# How many moves it has.
uint32 total
# How many of its shelves are on their goals.
uint32 delivered
# An estimate of the time to its end. Zero unless it is running.
builtin_interfaces/Duration remaining
# The moves that cannot be done now.
BlockedMove[] blocked
