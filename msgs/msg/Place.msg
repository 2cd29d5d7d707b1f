# A cell, by its name or by a point within it. An answer has the cell's centre, and its name if it has one.

# A location, a station or a charger. Only a move, a closure and a reopening also take an area.
string name
# In metres in the map frame. A request's is used only if the name is empty, and its z never.
geometry_msgs/Point point
