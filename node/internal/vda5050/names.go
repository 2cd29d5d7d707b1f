package vda5050

import (
	"crypto/sha256"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"crest/node/drive"
	"crest/planner/warehouse"
)

// longestID is the length of our longest order or action ID on a site that has run for years.
const longestID = 48

// names makes IDs that are never used twice.
type names struct {
	run   string
	count uint64
}

func newNames(run string) names {
	digest := sha256.Sum256([]byte(run))
	return names{run: fmt.Sprintf("%x", digest[:4])}
}

func (n *names) next() string {
	n.count++
	return n.run + strconv.FormatUint(n.count, 36)
}

// instant returns the ID of an instant action, whose purpose shows in it since a state need not give the type.
func (n *names) instant(purpose string) string { return "crest-" + purpose + "-" + n.next() }

// The purposes of instant actions.
const (
	forState       = "state"
	forFactsheet   = "sheet"
	forCancel      = "cancel"
	forStartCharge = "charge"
	forStopCharge  = "uncharge"
)

func isInstant(actionID, purpose string) bool {
	return strings.HasPrefix(actionID, "crest-"+purpose+"-")
}

// orderName is what an order's ID says. The epoch is 0 for an order that is not CREST's.
type orderName struct {
	epoch uint64
	// second is the waypoint of the node with the sequence ID 2. The first node may be just where the vehicle stood.
	second uint64
}

func (n *names) order(name orderName) string {
	return "crest." + strconv.FormatUint(name.epoch, 36) + "." + strconv.FormatUint(name.second, 36) + "." + n.next()
}

func parseOrder(id string) orderName {
	parts := strings.Split(id, ".")
	if len(parts) != 4 || parts[0] != "crest" {
		return orderName{}
	}
	epoch, epochErr := strconv.ParseUint(parts[1], 36, 62)
	second, secondErr := strconv.ParseUint(parts[2], 36, 62)
	if epochErr != nil || secondErr != nil {
		return orderName{}
	}
	return orderName{epoch, second}
}

// waypoint returns the number of the waypoint that a node stands for.
func (o orderName) waypoint(sequence uint32) uint64 { return max(o.second+uint64(sequence/2), 1) - 1 }

// liftID names the pick or drop that ends an order.
func liftID(orderID string, waypoint uint64) string {
	return orderID + "." + strconv.FormatUint(waypoint, 36)
}

var (
	// plainID has the characters that the standard allows in an ID.
	plainID = regexp.MustCompile(`^[A-Za-z0-9_.:-]{1,48}$`)
	cellID  = regexp.MustCompile(`^\d+_\d+$`)
)

// offGridID is that of a node which is just where the vehicle stands.
const offGridID = "crest-here"

// nodeID is the name of a waypoint's location, which a vehicle with a taught layout may know, or else its cell.
func nodeID(floor *warehouse.Floor, waypoint drive.Waypoint) string {
	column, row := floor.Locate(waypoint.X, waypoint.Y)
	cell := warehouse.Cell{X: int(column + 0.5), Y: int(row + 0.5)}
	if name := floor.NameOf(cell); name != "" && plainID.MatchString(name) && !cellID.MatchString(name) {
		return name
	}
	return strconv.Itoa(cell.X) + "_" + strconv.Itoa(cell.Y)
}
