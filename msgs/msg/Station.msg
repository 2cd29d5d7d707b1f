# One station, and what it presents.

# Its name, and the centre of its cell.
Place place
# True while it presents no further shelf.
bool closed
# If set, the station that takes its visits meanwhile.
string instead
# The job for which a shelf is presented, or 0 if none is. The next five fields are then empty too.
uint64 job
# The shelf that is presented.
string shelf
# The number of the visit. It rises from 1 with the visits of one job and shelf.
uint32 visit
# The face that was asked for, if any.
string face
# The robot that holds the shelf.
string robot
# How long the shelf has been presented.
float64 seconds
# The other shelves on its cells, nearest first.
string[] queue
# How many visits running jobs have yet to make there.
uint32 due
# How many it has released since the node started.
uint64 visits
