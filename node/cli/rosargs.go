package cli

import "context"

type rosArgumentsKey struct{}

// splitROSArguments takes out each section from "--ros-args" up to "--" or the end, as rcl does.
func splitROSArguments(args []string) (own, ros []string) {
	own = []string{} // cobra reads os.Args in place of a nil list
	inside := false
	for _, arg := range args {
		inside = inside || arg == "--ros-args"
		if inside {
			ros = append(ros, arg)
		} else {
			own = append(own, arg)
		}
		inside = inside && arg != "--"
	}
	return own, ros
}

// rosArguments returns the command line's ROS sections, "--ros-args" included, for rcl_init.
func rosArguments(ctx context.Context) []string {
	args, _ := ctx.Value(rosArgumentsKey{}).([]string)
	return args
}
