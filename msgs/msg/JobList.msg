# Every job that has not ended, and the latest that have.

# When the list was made. The frame is not used.
std_msgs/Header header
# The jobs, by rising id.
Job[] jobs
