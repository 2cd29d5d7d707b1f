# One presentation of a shelf at a station.

# The station's name.
string station
# The side of the shelf that must look towards the picker: front, left, back or right. Empty for any.
string face
