# A shelf, with what Shelf cannot say.

# Its state, position and goal.
Shelf shelf
# The name of its position, or empty.
string location
# The name of its goal, or empty.
string goal_location
# The area to which its job sends it, or empty. Its goal lies there only once the cell is chosen.
string area
