# A job, with what Job cannot say.

# Its progress. A queued job is RUNNING there.
Job job
# "queued", "running", "blocked", "done" or "cancelled". Later versions may add states.
string state
# The ids of the jobs whose turn comes before that of a queued one.
uint64[] waits_for
# The id of the job that it follows, or 0.
uint64 after
# The only robot that carries its shelves, or empty.
string robot
