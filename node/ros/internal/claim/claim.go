// Package claim decides which of two fleet nodes that want the same robots must give way.
package claim

import (
	"cmp"
	"hash/fnv"
	"slices"

	"crest/node/ros/internal/msg"
)

// Stage is how far a node has come in taking its fleet.
type Stage uint8

const (
	// Listening nodes have said nothing yet, so no other counts on their going on.
	Listening Stage = iota
	// Claiming nodes wait for objections.
	Claiming
	// Running nodes may send trajectories.
	Running
)

// Hashes returns the Names of a claim, sorted.
func Hashes(names ...string) []uint64 {
	hashes := make([]uint64, len(names))
	for i, name := range names {
		hash := fnv.New64a()
		_, _ = hash.Write([]byte(name))
		hashes[i] = hash.Sum64()
	}
	slices.Sort(hashes)
	return hashes
}

// Meet reports whether another node wants any of what own does. The names of own must be sorted.
func Meet(own, other *msg.Claim) bool {
	return other.ID != own.ID && slices.ContainsFunc(other.Names, func(name uint64) bool {
		_, shared := slices.BinarySearch(own.Names, name)
		return shared
	})
}

// Yields reports whether a node must give way to a claim that meets its own. Of two that hear each other, one does.
func Yields(stage Stage, own, other *msg.Claim) bool {
	if stage == Listening || other.Running != (stage == Running) {
		return stage != Running
	}
	return cmp.Or(cmp.Compare(other.Since, own.Since), cmp.Compare(other.ID, own.ID)) < 0
}
