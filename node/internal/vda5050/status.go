package vda5050

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"time"

	"crest/node/drive"
	"crest/node/internal/faulttext"
)

// answerPatience is how long requests may go unanswered, while states keep coming, before that is a fault.
const answerPatience = 10 * time.Second

// report gives a status for each message from the vehicle, and for each change.
// Poses alone keep it alive only for as long as its next state is not overdue.
func (v *Vehicle) report(now time.Time) {
	status := v.status()
	if (v.news || status != v.reported) && now.Sub(v.stateAt) <= stateInterval+answerPatience {
		v.out.Status = &status
	}
	v.news, v.reported = false, status
}

func (v *Vehicle) status() drive.Status {
	status := drive.Status{Epoch: v.order.epoch, Lift: v.liftState(), Fault: v.fault()}
	if v.kind.TurnsWithShelf {
		status.Turntable = drive.NoTurntable
	}
	// To echo a new epoch is to say that the old clearance is dropped.
	if t := v.told.Trajectory; v.isCommanded() && v.entered {
		status.Epoch, status.Revision, status.Reached, status.Failure, status.Held = t.Epoch, t.Revision, v.reached, v.failure, v.held
	}
	return status
}

func (v *Vehicle) fault() string {
	var stray, foreign, deaf string
	if v.isStrayed() {
		stray = "it is off its route"
	}
	if v.state.isBusy() && v.order.epoch == 0 && v.inFlight == nil {
		foreign = fmt.Sprintf("it follows the order %.60q, which is not CREST's; make sure that it has no other master", *v.state.OrderID)
	}
	if len(v.probes) > 0 && v.stateAt.Sub(v.probedAt) > answerPatience && !v.state.isBusy() {
		deaf = "it does not list a stateRequest among its actions; check that it hears instantActions, or set lists_requests to false for its kind"
	}
	return cmp.Or(v.state.obstacle(), v.lost, stray, foreign, v.liftFault, v.loadFault(), v.refusal, deaf)
}

func (s *State) isAutomatic() bool { return s.Mode == "AUTOMATIC" || s.Mode == "SEMIAUTOMATIC" }

// obstacle is empty, or gives the vehicle's own reason why it cannot be sent anywhere.
func (s *State) obstacle() string {
	fatal := slices.IndexFunc(s.Errors, func(e Error) bool { return e.Level == "FATAL" })
	switch {
	case !s.isAutomatic():
		return fmt.Sprintf("its operating mode is %.20q; put it back in AUTOMATIC", s.Mode)
	case s.Safety.EStop != "NONE":
		return fmt.Sprintf("%s: its emergency stop is %.20q", faulttext.SafetyStop, s.Safety.EStop)
	case s.Safety.FieldViolation:
		return faulttext.SafetyStop + ": something is in its protective field"
	case fatal >= 0:
		return "it has the fatal error " + s.Errors[fatal].String()
	case s.Paused:
		return faulttext.SafetyStop + ": it is paused"
	}
	return ""
}

func (e Error) String() string {
	if e.Description == "" {
		return fmt.Sprintf("%.60q", e.Type)
	}
	return fmt.Sprintf("%.60q (%.200q)", e.Type, e.Description)
}

// reference returns the value for a key, or nothing.
func (e Error) reference(key string) string {
	for _, reference := range e.References {
		if reference.Key != key {
			continue
		}
		if number, isNumber := reference.Value.(float64); isNumber {
			return strconv.FormatFloat(number, 'f', -1, 64)
		}
		text, _ := reference.Value.(string)
		return text
	}
	return ""
}

func (e Error) isRefusal() bool {
	return e.Type == "validationError" || e.Type == "orderError" || e.Type == "orderUpdateError" || e.Type == "noRouteError"
}

// refusalOf finds the error by which a message was refused. Old ones linger, so it must name the message or else be new.
func (s *State) refusalOf(sent unechoed, before *State) (refusal Error, found bool) {
	for i, e := range s.Errors {
		order, update, header := e.reference("orderId"), e.reference("orderUpdateId"), e.reference("headerId")
		switch {
		case !e.isRefusal() || e.reference("topic") == TopicInstantActions:
		case order != "":
			found = order == sent.id && (update == "" || update == strconv.FormatUint(sent.update, 10))
		case i >= len(before.Errors) || before.Errors[i].String() != e.String() || before.Errors[i].reference("headerId") != header:
			found = header == "" || header == strconv.FormatUint(sent.header, 10)
		}
		if found {
			return e, true
		}
	}
	return Error{}, false
}

func (v *Vehicle) warnOfErrors() {
	for _, e := range v.state.Errors {
		if e.Type != "noOrderToCancel" {
			v.warn("it reports the error " + e.String())
		}
	}
}
