# For --config of crest commission, crest drive and crest run, with the controllers of controllers.yaml.
cmd_vel_stamped: true
joint_cmd_arrays: true
topics:
  odom: "{robot}/diff_drive_controller/odom"
  cmd_vel: "{robot}/diff_drive_controller/cmd_vel"
  lift: "{robot}/lift_controller/commands"
  turntable_vel: "{robot}/turntable_controller/commands"

# These repeat the limits and the cmd_vel_timeout of diff_drive_controller.
speed: 1.0
acceleration: 1.0
turn_rate: 1.5
turn_acceleration: 4.0
cmd_timeout: 250ms

# The controller's odometry starts at zero. Your localiser must publish map -> ROBOT/odom on TF.
