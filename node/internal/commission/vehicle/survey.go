package vehicle

import (
	"cmp"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"

	"crest/node/drive"
	"crest/node/internal/vda5050"
)

// listening is how long nothing is sent. A running fleet node claims its vehicles several times in it.
const listening = 2 * time.Second

// survey runs the checks that do not move the vehicle.
func (t *trial) survey() bool {
	const again = "Mend that, and start again."
	if !t.check("connection", again, t.checkConnection) || !t.check("version", again, t.checkVersion) || !t.check("requests", again, t.checkRequests) {
		return false
	}
	// The factsheet may be wrong about what the vehicle does, which the trials then show.
	t.check("factsheet", "Change that setting. Where none helps, ask the maker.", t.checkFactsheet)
	placed, empty := t.check("position", again, t.checkPosition), t.check("loads", again, t.checkLoads)
	return placed && empty && t.check("at rest", again, t.checkRest)
}

// listen is await for something that need not happen.
func (t *trial) listen(limit time.Duration, done func() bool) error {
	if err := t.await(limit, done); !errors.Is(err, errTimeout) {
		return err
	}
	return nil
}

func (t *trial) checkConnection() (string, error) {
	w := t.wire
	if err := t.listen(listening, func() bool { return false }); err != nil {
		return "", err
	}
	t.converse(drive.Pose{})
	if err := t.listen(2*t.Kind.EchoTimeout, func() bool { return w.version != "" || w.otherPrefix != "" }); err != nil {
		return "", err
	}
	topics := t.Kind.Topic(t.ID, "")
	switch {
	case w.version != "":
		return fmt.Sprintf("it is heard on %s, where its connection is %.20s", topics, cmp.Or(w.connection, "not given")), nil
	case w.otherPrefix != "":
		return "", &failure{"nothing is heard on " + topics, fmt.Sprintf("Set prefix to %q, under which it has published.", w.otherPrefix)}
	}
	return "", &failure{"nothing is heard on " + topics, "Check prefix, the manufacturer and the serial number, that it is on this broker, and what the broker lets this user read."}
}

func (t *trial) checkVersion() (string, error) {
	theirs, ours := t.wire.version, t.Kind
	if ours.Version = theirs; ours.Check() != nil {
		return "", &failure{fmt.Sprintf("it speaks %.20q", theirs), "CREST speaks 2.0 and 2.1. Ask the maker to set one of those."}
	}
	if theirs != t.Kind.Version {
		return "", &failure{fmt.Sprintf("it speaks %s, and is sent %s", theirs, t.Kind.Version), fmt.Sprintf("Set protocol_version to %s.", theirs)}
	}
	return "it speaks " + theirs, nil
}

func (t *trial) checkRequests() (string, error) {
	w, asked := t.wire, time.Now()
	w.state = nil
	t.talk.Reconnected()
	// Only this trial's request counts, since a vehicle may go on listing an earlier one.
	listed := func() bool {
		return w.state != nil && slices.ContainsFunc(w.state.Actions, func(a vda5050.ActionState) bool { return w.asked[a.ID] })
	}
	if err := t.listen(t.Kind.EchoTimeout+time.Second, func() bool { return listed() || w.state != nil && !t.Kind.ListsRequests }); err != nil {
		return "", err
	}
	older := "If it reads only the key instantActions, set older_keys to true."
	if t.Kind.OlderKeys {
		older = "If it refuses keys that it does not know, set older_keys to false."
	}
	switch took := time.Since(asked); {
	case t.rejection != nil:
		return "", &failure{t.rejection.Error(), "Ask the maker to keep to the standard there."}
	case w.state == nil:
		return "", &failure{"it does not answer a stateRequest", "Check that it is on, and that this user may write to it. " + older + " If it is slow, raise echo_timeout."}
	case !listed() && t.Kind.ListsRequests:
		return "", &failure{"its states do not list the stateRequest", older + " If it obeys and only does not list it, set lists_requests to false."}
	case took > t.Kind.EchoTimeout:
		return "", &failure{fmt.Sprintf("it answers after %.1f s", took.Seconds()), "Raise echo_timeout to twice that."}
	default:
		return fmt.Sprintf("it answers a stateRequest within %d ms", took.Milliseconds()+1), nil
	}
}

func (t *trial) checkFactsheet() (string, error) {
	if err := t.listen(t.Kind.EchoTimeout, func() bool { return t.wire.factsheet != nil || !t.Kind.AskForFactsheet }); err != nil {
		return "", err
	}
	if sheet := t.wire.factsheet; sheet == nil || reflect.DeepEqual(*sheet, vda5050.Factsheet{Header: sheet.Header}) {
		return "it has published none, or an empty one, so the settings alone describe it", nil
	}
	if found := t.wire.factsheet.Mismatches(t.Kind, t.site); len(found) > 0 {
		return "", errors.New("it " + strings.Join(found, "; it "))
	}
	return "nothing in it is against the settings", nil
}

func (t *trial) checkPosition() (string, error) {
	given, mapID := t.wire.state.Position, cmp.Or(t.Kind.MapID, t.Fleet.MapFrame)
	if err := t.listen(t.Kind.EchoTimeout, func() bool { return !t.poseAt.IsZero() || given != nil }); err != nil {
		return "", err
	}
	switch {
	case given != nil && !given.Initialized:
		return "", &failure{"its position is not initialised", "Localise it with its maker's tools."}
	case given != nil && given.MapID != mapID:
		return "", &failure{fmt.Sprintf("it is on the map %.60q, and not on %q", given.MapID, mapID), fmt.Sprintf("If that is the site's map, set map_id to %.60q.", given.MapID)}
	case t.poseAt.IsZero():
		return "", &failure{fmt.Sprintf("it gives no agvPosition on the map %q", mapID), "Have it report one, and check map_id. CREST never takes a position from a node's ID."}
	}
	return fmt.Sprintf("x %.2f m, y %.2f m and %.2f rad on the map %q", t.pose.X, t.pose.Y, t.pose.Yaw, mapID), nil
}

func (t *trial) checkLoads() (string, error) {
	switch loads := t.wire.state.Loads; {
	case t.Kind.Loads == vda5050.LoadsIgnored:
		return "they are ignored, so its picks and drops are taken at their word", nil
	case len(loads) > 0:
		return "", &failure{"it reports a load", "Lower its lift. If that is down already, set loads to ignored."}
	case loads == nil && t.Kind.Loads == vda5050.LoadsReported:
		return "", &failure{"its state has no list of loads", "If it lists them only while it carries, set loads to omitted_when_empty. If it never does, set it to ignored."}
	}
	return "it reports none", nil
}

func (t *trial) checkRest() (string, error) {
	switch state := t.wire.state; {
	case state.Driving || len(state.Nodes) > 0:
		return "", errors.New("it is driving, or has an order")
	case state.Battery != nil && state.Battery.Charging:
		return "", errors.New("it is charging")
	case t.status.Fault != "":
		return "", errors.New(t.status.Fault)
	default:
		return fmt.Sprintf("it stands in the mode %.20s, with no order and no fatal error", state.Mode), nil
	}
}
