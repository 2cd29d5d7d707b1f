# One charger.

# Its name, and the centre of its cell.
Place place
# One of free, reserved, charging, blocked and failed. Later releases may add others.
string state
# The robot that has it, or blocks it.
string robot
# Why it is blocked or has failed.
string detail
