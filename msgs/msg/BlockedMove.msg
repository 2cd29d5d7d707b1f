# A move that cannot be done until something changes.

# The shelf's name.
string shelf
# What stands in the way, in words.
string reason
