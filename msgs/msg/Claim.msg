# A fleet node's word, on /crest_claims, that it commands some robots or is about to. It is repeated four times a second.
# Only fleet nodes need it.

# The node's full name.
string node
# The host on which it runs, for people to find it.
string host
# Its process ID there.
uint32 process
# When it began to look for others, in nanoseconds of its system clock. Of two claims that meet, the earlier stands.
int64 since
# A random number. It tells a node's own claims from others, and the lower breaks a tie.
uint64 id
# False while it waits for objections, and true once it may send trajectories.
bool running
# The 64-bit FNV-1a hashes of the full names of the node and of its robots' trajectory topics.
# Two claims meet if they share one.
uint64[] names
