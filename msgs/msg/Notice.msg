# Something that a person may want to know.

# Ordinary progress.
uint8 INFO=0
# Something is amiss, and the fleet works around it.
uint8 WARNING=1
# An alarm. It stays among GetFleet's alarms until its cause is gone.
uint8 ERROR=2

# When it was sent, and the map frame.
std_msgs/Header header
# INFO, WARNING or ERROR.
uint8 severity
# A stable name such as "job_done", "robot_silent" or "lift_failed". Later versions may add kinds.
string kind
# What happened, in words.
string message
# The robot that it concerns, or empty.
string robot
# The shelf that it concerns, or empty.
string shelf
# The id of the job that it concerns, or 0.
uint64 job
# Whether it concerns a cell.
bool has_position
# That cell's centre, in metres.
geometry_msgs/Point position
