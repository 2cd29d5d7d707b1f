# Sends one shelf to a cell.

# The shelf's name.
string shelf
# A point within the cell, in metres in the map frame. z is not used.
geometry_msgs/Point to
