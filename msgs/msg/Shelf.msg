# A shelf as the fleet node sees it.

# Its name in the scenario.
string name
# "resting", "pending", "carried", "delivered" or "blocked". Later versions may add states.
string state
# The centre of the cell where it rests, or last rested, in metres in the map frame.
geometry_msgs/Point position
# The centre of the cell where it must end, in metres in the map frame.
geometry_msgs/Point goal
# The id of the running job that moves it, or 0.
uint64 job
# The robot that holds it, or empty.
string robot
# Why it is blocked, in words, or empty.
string reason
