# A robot's account of its lift and its progress. It sends one on every change, and a few times a second besides.

# The lift has not been read yet, or rests between its ends.
uint8 UNKNOWN=0
# The lift is at its lower end.
uint8 DOWN=1
# The lift is on its way up.
uint8 RAISING=2
# The lift is at its upper end.
uint8 UP=3
# The lift is on its way down.
uint8 LOWERING=4

# Success, and the outcome of every MOVE.
uint8 NO_FAILURE=0
# The lift did not complete its travel, and is back where it began.
uint8 LIFT_FAILED=1
# The lift rose under no shelf, and is down again.
uint8 NO_SHELF=2

# When it was sent, on the robot's clock. The frame is not used.
std_msgs/Header header
# The epoch of the trajectory that the robot holds, or 0 before the first.
uint64 epoch
# The revision of the trajectory that the robot holds, or 0 before the first.
uint64 revision
# The number of the last waypoint that it has finished. An action that failed is finished too:
# to try again the fleet node sends another waypoint.
uint64 reached
# The outcome of that waypoint: NO_FAILURE, LIFT_FAILED or NO_SHELF.
uint8 failure
# UNKNOWN, DOWN, RAISING, UP or LOWERING.
uint8 lift
# Promises that the robot stands on waypoint reached, with no action under way, because of Trajectory.hold,
# and that it stays there until a later revision lets it go.
bool held
# Empty, or why the robot cannot drive, in words, such as "odometry is stale".
string fault
