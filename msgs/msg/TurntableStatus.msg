# What a robot can do about the heading of its shelf. It sends one on every change, and once a second besides.
# A robot that never sends one is taken to keep a shelf's heading as it drives, and is never told to turn it.

# The robot does not know yet, as just after a restart. Its last other word stands.
uint8 UNKNOWN=0
# A shelf turns with the robot's body.
uint8 NO_TURNTABLE=1
# It keeps a shelf's heading as it drives, and carries out a TURN.
uint8 TURNS_SHELVES=2

# A further Waypoint.action, which is sent only to a robot that has said TURNS_SHELVES. It turns the lifted shelf where
# the waypoint before it is. Its x and y are no position, but the cosine and the sine of the deck_yaw at which it ends.
# It is finished when the shelf stands there, square and still. Trajectory.hold does not stop it.
uint8 TURN=3

# When it was sent, on the robot's clock. The frame is not used.
std_msgs/Header header
# UNKNOWN, NO_TURNTABLE or TURNS_SHELVES.
uint8 turntable
# True while the robot waits on its last cleared waypoint, under a shelf that is square to the grid.
# The other fields count only then.
bool has_deck
# The epoch of the trajectory that the robot holds.
uint64 epoch
# The number of the waypoint on which it waits.
uint64 reached
# The yaw of the turntable's deck in the map frame, in radians: that of the body, plus the turntable's angle.
float64 deck_yaw
