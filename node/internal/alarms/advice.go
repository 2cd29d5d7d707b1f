package alarms

// advice is the first thing to do about each kind of alarm. The runbook has the rest.
var advice = map[string]string{
	"robot_missing":      "Switch the robot on where it is expected, correct its position, or mark it as removed.",
	"robot_silent":       "Check its power and its network. If it is dead, take it off the floor, and then mark it as removed.",
	"robot_not_moving":   "Clear its way, and check its motors. It goes on by itself.",
	"robot_stalled":      "Clear its way, and check its motors and its lift. If you move it, correct its position.",
	"robot_strayed":      "Stop it, put it on the centre of a cell, and correct its position.",
	"robot_faulted":      "Mend the fault on the robot, or take it off the floor and mark it as removed.",
	"lift_failed":        "Check the lift and the shelf's load, and then put the robot back in service.",
	"shelf_stuck":        "Find the shelf, centre it on a cell, and correct its position, even if that is its old cell.",
	"turn_failed":        "Repair the turntable, and then put the robot back in service.",
	"contact_possible":   "Inspect what was touched, centre it on its cell, and mark it as inspected.",
	"job_blocked":        "Remove the cause, and the job goes on by itself. Otherwise cancel it.",
	"battery_low":        "Remove what keeps the robot from a charger, or charge it by hand.",
	"battery_flat":       "If the robot has stopped, bring it to a charger and correct its position.",
	"battery_fault":      "Take the robot out of service, and follow its maker's instructions.",
	"battery_unreliable": "Mend the report. If the robot gets no work, check its battery and put it back in service.",
	"charge_failed":      "Check the charger's power and contacts. To keep robots off it meanwhile, close its cell.",
	"store_failed":       "Free space on the store's disk, or check etcd. Do not delete the store.",
	"store_lost":         "Check the store's path and its volume, or restore a backup.",
	"store_restored":     "Correct each shelf that stands elsewhere, and then confirm the store.",
	"planner_silent":     "Check that the node has a processor core to spare. It replaces the planner by itself.",
	"broker_away":        "Check that the broker runs, and its address, certificate and password. Work resumes by itself.",
	"history_failed":     "Check that the disk of the store has room, and that its history's folder can be written. The fleet goes on meanwhile.",
	"tokens_failed":      "Mend the file. The node's log gives the cause and the line.",
	"webhook_failed":     "Check that the receiver runs, and its address, certificate and secret. Its events are kept.",
}
