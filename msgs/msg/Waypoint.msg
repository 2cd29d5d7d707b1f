# One move to the next cell, or one action on the spot.

# Finished when the robot has driven, in a straight line, to or through the waypoint.
uint8 MOVE=0
# Finished when the lift is up. It has the position of the waypoint before it.
uint8 LIFT=1
# Finished when the lift is down. It has the position of the waypoint before it.
uint8 PLACE=2

# The cell's centre along the map frame's x axis, in metres.
float64 x
# The cell's centre along the map frame's y axis, in metres.
float64 y
# MOVE, LIFT or PLACE. A robot must ignore a trajectory with an action that it does not know.
uint8 action
# The shelf of a LIFT or a PLACE. Empty for a MOVE.
string shelf
# How long after the trajectory's stamp the waypoint should be finished. Advice only: it permits nothing.
builtin_interfaces/Duration expected
