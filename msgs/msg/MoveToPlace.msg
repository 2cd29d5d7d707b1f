# Sends one shelf to a cell, or to any free cell of an area.

# The shelf's name.
string shelf
# Where it goes.
Place to
