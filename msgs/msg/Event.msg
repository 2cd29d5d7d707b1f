# A step of a job, for a warehouse system. A webhook gets the same.

string FETCHED=fetched
string QUEUED=queued
string ARRIVED=arrived
string RELEASED=released
string STORED=stored
string DONE=done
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
