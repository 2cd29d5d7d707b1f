package vda5050

import "time"

// Abort ends the conversation. It returns a cancelOrder, and a stateRequest whose answer shows what came of it.
func (v *Vehicle) Abort(now time.Time) []Message {
	v.out = Output{}
	v.sendInstant(cancelOrder, forCancel, now)
	v.sendInstant(stateRequest, forState, now)
	return v.out.Messages
}
