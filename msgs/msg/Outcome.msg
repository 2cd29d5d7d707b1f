# Whether a request was carried out, and if not, why.

# It was carried out, and any change is saved.
uint8 OK=0
# It could never be carried out. Nothing changed.
uint8 INVALID=1
# It names an unknown job, robot or shelf. Nothing changed.
uint8 NOT_FOUND=2
# The present state rules it out. Nothing changed.
uint8 CONFLICT=3
# The node is stopping or cannot save. The request may or may not take effect: repeat it later.
uint8 UNAVAILABLE=4

# One of the above. Take any other value as a refusal.
uint8 cause
# The cause in words. Empty if OK.
string reason
