# A step of a job, for a warehouse system. A webhook gets the same.

# A robot has lifted the shelf.
string FETCHED=fetched
# The shelf has entered a station's queue.
string QUEUED=queued
# The shelf is presented at a station.
string ARRIVED=arrived
# The shelf's visit has ended.
string RELEASED=released
# The shelf is put down on its cell.
string STORED=stored
# The job is done.
string DONE=done
# The job is cancelled, or one of its moves has failed.
string FAILED=failed

# When it was sent, and the map frame.
std_msgs/Header header
# It rises, also across restarts.
uint64 id
# The id of the event before, or 0 if that is not known. If it is not the last one that you got, some may be missing.
uint64 previous
# One of the constants. Later versions may add types.
string type
# When it happened, by the time of day.
builtin_interfaces/Time time
# The job's id.
uint64 job
# The job's key, or empty.
string key
# The shelf that it concerns, or empty.
string shelf
# The robot that it concerns, or empty.
string robot
# The station that it concerns, or empty.
string station
# The number of the visit, which rises from 1 for one job and shelf, or 0.
uint32 visit
# Whether it concerns a cell.
bool has_position
# That cell's centre, in metres.
geometry_msgs/Point position
# That cell's name, or empty.
string location
# Whether the job has ended by it. After a failure that is not final, the job waits for a person.
bool is_final
# Why it failed, or empty.
string reason
