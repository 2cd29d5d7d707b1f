# A robot, with what Robot cannot say.

# Its state and pose.
Robot robot
# True if it has no home. The home in robot is then the cell on which its route ends.
bool parks
# The name of the cell that it is on, or empty.
string location
# The name of its home, or empty.
string home_location
# Whether it was sent to a cell, out of service.
bool sent
# That cell.
Place sent_to
