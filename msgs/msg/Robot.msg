# A robot as the fleet node sees it.

# Its name in the scenario.
string name
# What it is doing: "missing", "idle", "driving", "carrying", "lifting", "placing", "waiting", "paused",
# "silent", "faulted", "out_of_service" or "removed". Later versions may add states.
string state
# Why it is missing, silent or faulted, in words.
string detail
# Its last known pose, in metres in the map frame.
geometry_msgs/Pose pose
# The centre of its home cell, in metres in the map frame.
geometry_msgs/Point home
# The shelf that it holds, or empty.
string load
# The robot that must first leave the next cell of its route, or empty.
string waits_for
