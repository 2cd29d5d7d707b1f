# A trajectory together with its speed limits, so that no clearance can arrive without them.
#
# On a site that has speed limits, and only there, each trajectory is sent twice: as this message on
# ROBOT/limited_trajectory, and as ever on ROBOT/trajectory. There its first waypoint then has an expected time of
# exactly 1 nanosecond, in place of 0. A robot that keeps to limits ignores a Trajectory with that mark.

# The same as on ROBOT/trajectory. Epochs and revisions are ordered across both topics.
Trajectory trajectory
# For each of its waypoints, the limit on that cell in m/s, or 0 for none.
# A move is driven, from centre to centre, within the limits of both its ends.
float64[] speed_limits
