# For a controller_manager in the robot's namespace, such as /agv_7. crest.yaml beside this file matches it.
# It is written for Jazzy and later. Put in your own joints and wheels.
/**/controller_manager:
  ros__parameters:
    update_rate: 100
    joint_state_broadcaster:
      type: joint_state_broadcaster/JointStateBroadcaster
    diff_drive_controller:
      type: diff_drive_controller/DiffDriveController
    lift_controller:
      type: forward_command_controller/ForwardCommandController
    turntable_controller:
      type: forward_command_controller/ForwardCommandController

/**/diff_drive_controller:
  ros__parameters:
    left_wheel_names: [left_wheel]
    right_wheel_names: [right_wheel]
    wheel_separation: 0.5
    wheel_radius: 0.1
    # Never 0.0, which turns the watchdog off. It goes by the stamp of cmd_vel, so keep the clocks in step.
    cmd_vel_timeout: 0.25
    linear.x.max_velocity: 1.0
    linear.x.min_velocity: -1.0
    linear.x.max_acceleration: 1.0
    linear.x.max_deceleration: -1.0
    angular.z.max_velocity: 1.5
    angular.z.min_velocity: -1.5
    angular.z.max_acceleration: 4.0
    angular.z.max_deceleration: -4.0

/**/lift_controller:
  ros__parameters:
    joints: [lift]
    interface_name: position

# This controller has no time-out. When commands cease in a turn, the wheels stop and the shelf spins on into its
# neighbours. Run a watchdog on the robot's own computer that publishes [0.0] on turntable_controller/commands
# once that topic has been silent for cmd_vel_timeout. crest commission checks that the turntable stops.
/**/turntable_controller:
  ros__parameters:
    joints: [turntable]
    interface_name: velocity
