package settings

import (
	"time"

	"crest/node/internal/history"
)

// History is the bounds of a node's history.
func History(limits *history.Limits) Group {
	return Group{
		Duration("history-age", "how long notices, jobs, the shift's figures and the motion around alarms are kept", &limits.Age, time.Minute),
		Duration("history-motion-age", "how long all other motion is kept", &limits.MotionAge, time.Minute),
		Int("history-megabytes", "the most that the history takes of the disk, or of etcd", &limits.Megabytes, 4, 16384),
	}
}
