package sense

import (
	"fmt"
	"time"

	"crest/node/drive"
	"crest/node/ros/internal/msg"
)

// Fix is a robot's pose in the map frame, or the reason why there is none.
type Fix struct {
	Pose drive.Pose
	// Stamp is when it was measured, on the robot's clock.
	Stamp time.Duration
	// Frame is the map frame, or with Err the frame that cannot be placed in it. Body is the robot's own.
	Frame, Body string
	Err         error
}

// Locator finds one robot in the map frame.
type Locator struct {
	Robot, MapFrame string
	// BaseFrame, if set, is the frame whose pose on TF is the robot's. It counts for StaleAfter.
	BaseFrame  string
	StaleAfter time.Duration
	// Start, if set, is the pose of the odometry's frame.
	Start *msg.Pose
	// Tree is called only if TF is needed.
	Tree func() *Tree
	// Found is called with each new fix, from Odometry or from the tree's Add.
	Found func(Fix)
	// Disagree is called about once a second while the odometry and TF put the robot in different places.
	Disagree func(error)

	// frame is that of the odometry.
	frame string
	// dated is the link that gave the last fix its stamp, and news its count at the time.
	dated      *link
	news       uint64
	comparison comparison
}

// Odometry takes a message that arrived at now.
func (l *Locator) Odometry(m *msg.Odometry, now time.Duration) {
	l.frame = FrameName(m.Header.FrameID)
	if l.BaseFrame != "" {
		l.followBase(now)
		l.compare(m, now)
		return
	}
	fix, pose := Fix{Stamp: m.Header.Stamp.Duration(), Frame: l.MapFrame, Body: m.ChildFrameID}, m.Pose.Pose
	switch {
	case l.frame == l.MapFrame:
	case l.Start != nil:
		pose = Compose(*l.Start, pose)
	default:
		origin, err := l.Tree().Origin(l.Robot, l.frame, l.MapFrame, now)
		if err != nil {
			l.Found(Fix{Frame: m.Header.FrameID, Err: err})
			return
		}
		pose = Compose(origin, pose)
		l.compare(m, now)
	}
	fix.Pose = pose.Planar()
	l.Found(fix)
}

// followBase reports the base frame's pose, if it is new. Odometry that keeps coming must not make an old one look fresh.
func (l *Locator) followBase(now time.Duration) {
	pose, dated, err := l.findBase(now)
	if err != nil {
		l.Found(Fix{Frame: l.BaseFrame, Err: err})
	} else if dated != l.dated || dated.news != l.news {
		l.dated, l.news = dated, dated.news
		l.Found(Fix{Pose: pose.Planar(), Stamp: dated.stamp, Frame: l.MapFrame, Body: l.BaseFrame})
	}
}

func (l *Locator) findBase(now time.Duration) (pose msg.Pose, dated *link, err error) {
	tree, target, odometry := l.Tree(), l.MapFrame, l.frame
	if l.frame == l.MapFrame {
		odometry = ""
	} else if l.Start != nil {
		target = l.frame
	}
	if pose, err = tree.lookUp(l.BaseFrame, target, now); err != nil {
		return pose, nil, err
	}
	if target != l.MapFrame {
		pose = Compose(*l.Start, pose)
	}
	frame := tree.motion(l.BaseFrame, odometry, now)
	if frame == "" {
		return pose, nil, fmt.Errorf("only static transforms lead to frame %q", l.BaseFrame)
	}
	if other := tree.claim(l.Robot, frame); other != "" {
		return pose, nil, fmt.Errorf("robots %q and %q both move with frame %q; put {robot} in base_frame, or give each its own TF topic",
			l.Robot, other, frame)
	}
	// To wait for the next odometry would add a delay that no stamp shows.
	if dated = tree.links[frame]; dated.moved == nil {
		dated.moved = l.followBase
	}
	return pose, dated, tree.check(frame, l.StaleAfter, now)
}

// compare checks the odometry's pose against TF's for the same two frames.
func (l *Locator) compare(m *msg.Odometry, now time.Duration) {
	reported := m.Pose.Pose.Planar()
	travel, due := l.comparison.due(reported, now)
	if !due {
		return
	}
	tree, body := l.Tree(), FrameName(m.ChildFrameID)
	if !tree.descends(body, l.frame) {
		body = l.BaseFrame
	}
	moving := tree.motion(body, l.frame, now)
	if moving == "" || !tree.descends(moving, l.frame) || moving == l.frame || tree.check(moving, comparePeriod/2, now) != nil {
		return
	}
	pose, err := tree.lookUp(body, l.frame, now)
	if apart := gapBetween(reported, pose.Planar()); err == nil && apart.exceeds(travel) {
		l.Disagree(fmt.Errorf("they put frame %q %v apart in %q", body, apart, l.frame))
	}
}
