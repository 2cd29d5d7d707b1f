# A robot's whole remaining route, and how much of it the robot may drive.
# Each message replaces the one before, so any may be lost or repeated.

# When it was sent, and the map frame.
std_msgs/Header header
# Starts a new numbering of waypoints when it rises. Never 0.
uint64 epoch
# Orders the trajectories of one epoch. A robot ignores an (epoch, revision) below the one that it holds.
uint64 revision
# The number of waypoints[0], which is already finished. The others are numbered on from it.
uint64 first
# The route. Never empty.
Waypoint[] waypoints
# The number of the last waypoint that the robot may start. Those after it may still change.
# It never reaches past a LIFT or PLACE whose outcome the fleet node has yet to hear, and between
# first and cleared the route never returns to a cell that it has left.
uint64 cleared
# Asks the robot to stop on the first waypoint where it can, and to report LiftStatus.held.
# Only after that report may cleared fall.
bool hold
