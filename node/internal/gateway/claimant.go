package gateway

import "crest/node/internal/vda5050"

// ClaimsTopic is where one that is no node can hear whether a vehicle has a master.
const ClaimsTopic = claimsTopic

// Claimant names the node that sent a message on ClaimsTopic, and reports whether it claims this vehicle.
func Claimant(payload []byte, kind vda5050.Kind, id vda5050.ID) (node string, claims bool) {
	c, valid := parseClaim(payload)
	if !valid {
		return "", false
	}
	_, claims = c.find(func(vehicle uint64) bool { return vehicle == digest(kind.Topic(id, "")) })
	return c.String(), claims
}
