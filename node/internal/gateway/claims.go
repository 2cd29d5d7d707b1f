package gateway

import (
	"cmp"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"hash/fnv"
	"maps"
	"os"
	"sync"
	"time"

	"crest/node/internal/vda5050"
)

const (
	// ClaimsTopic is where every node on a broker says which vehicles are its own.
	ClaimsTopic  = "crest/claims"
	claimVersion = 1
	// claimLife is how long another node's vehicles count as taken after its last claim.
	claimLife = 3 * time.Second
	// mostNeighbours bounds the claims that are remembered.
	mostNeighbours = 64
	digestBytes    = 8
)

// claim is a node's word that it commands some vehicles, or is about to. Only fresh ones count, so a dead node leaves none.
type claim struct {
	Version int    `json:"version"`
	Run     string `json:"run"`
	// Host and Process only help a person to find the node.
	Host       string `json:"host"`
	Process    int    `json:"process"`
	Since      int64  `json:"since"`
	Commanding bool   `json:"commanding"`
	// Vehicles has the digest of each one's topics.
	Vehicles []byte `json:"vehicles"`

	heard time.Time
}

func newClaim(run string) claim {
	host, _ := os.Hostname()
	return claim{Version: claimVersion, Run: run, Host: host, Process: os.Getpid(), Since: time.Now().UnixMilli()}
}

func parseClaim(payload []byte) (c claim, valid bool) {
	c.heard = time.Now()
	return c, json.Unmarshal(payload, &c) == nil && c.Version >= claimVersion && c.Run != "" && len(c.Vehicles)%digestBytes == 0
}

func digest(text string) uint64 {
	sum := fnv.New64a()
	_, _ = sum.Write([]byte(text)) // A hash takes all.
	return sum.Sum64()
}

// find returns the digest of a claimed vehicle that is wanted.
func (c claim) find(wanted func(uint64) bool) (uint64, bool) {
	for rest := c.Vehicles; len(rest) > 0; rest = rest[digestBytes:] {
		if vehicle := binary.BigEndian.Uint64(rest); wanted(vehicle) {
			return vehicle, true
		}
	}
	return 0, false
}

// Claimant names the node that sent a message on ClaimsTopic, and reports whether it claims this vehicle.
func Claimant(payload []byte, kind vda5050.Kind, id vda5050.ID) (node string, claims bool) {
	c, valid := parseClaim(payload)
	if !valid {
		return "", false
	}
	_, claims = c.find(func(vehicle uint64) bool { return vehicle == digest(kind.Topic(id, "")) })
	return c.String(), claims
}

// yields reports whether this node must leave the vehicles to the other. Both come to the same verdict, whatever their clocks say.
func (c claim) yields(other claim) bool {
	if c.Commanding != other.Commanding {
		return other.Commanding
	}
	return cmp.Or(cmp.Compare(c.Since, other.Since), cmp.Compare(c.Run, other.Run)) > 0
}

func (c claim) String() string { return fmt.Sprintf("process %d on %.100q", c.Process, c.Host) }

// neighbours are the latest claims of the other nodes on the broker.
type neighbours struct {
	mutex  sync.Mutex
	claims map[string]claim
}

func (n *neighbours) note(other claim) {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	maps.DeleteFunc(n.claims, func(_ string, c claim) bool { return time.Since(c.heard) > claimLife })
	if _, known := n.claims[other.Run]; known || len(n.claims) < mostNeighbours {
		n.claims[other.Run] = other
	}
}

func (n *neighbours) owner(vehicle uint64) (claim, bool) {
	n.mutex.Lock()
	defer n.mutex.Unlock()
	for _, c := range n.claims {
		if _, has := c.find(func(d uint64) bool { return d == vehicle }); has && time.Since(c.heard) <= claimLife {
			return c, true
		}
	}
	return claim{}, false
}
