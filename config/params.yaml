# The launch files' default params_file: the settings that most sites change, at their defaults.
# Any flag of crest run, crest drive or crest sim-robots may stand here, with _ for -. Each node takes what it knows,
# so one section keeps the fleet node and the robots in agreement, in any namespace.
/**:
  ros__parameters:
    map_frame: map

    # How a robot moves, in metres, radians and seconds. The base must be able to do at least this.
    speed: 1.0
    acceleration: 1.0
    turn_rate: 1.5
    turn_acceleration: 4.0
    lift_time: 2s

    # The fleet node.
    listen: "127.0.0.1:8080"
    silence_timeout: 5s
    stall_timeout: 1m30s
    lift_attempts: 3
    display_rate: 5.0

    # The drive node.
    cmd_vel_stamped: false
    joint_cmd_arrays: false
    lift_stroke: 0.05
    tolerance: 0.015
    base_latency: 100ms
    stale_after: 500ms
    cmd_timeout: 500ms
    braking_reserve: 0.15
    min_speed: 0.0
    min_turn_rate: 0.0

    # In metres. With 0 the pitch comes from the trajectory, a shelf is 0.9 of it and a robot 0.8.
    pitch: 0.0
    shelf_size: 0.0
    robot_size: 0.0

    # For robots with other topics, or with odometry that starts at zero and no TF:
    # topics:
    #   odom: "{robot}/odometry/filtered"
    # start_poses:
    #   agv_1: "0.5,8.5,0"
