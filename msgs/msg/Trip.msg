# One shelf's way: to stations first, if any, and then to where it is stored.

# The shelf's name.
string shelf
# The visits, in their order. They make the job wait its turn for what is in use.
Visit[] via
# A cell, a location or an area. Left empty, the shelf returns to where it was.
Place[<=1] to
