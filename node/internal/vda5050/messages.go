package vda5050

// These are the parts of the standard's messages that CREST writes or reads.

// Header starts every message.
type Header struct {
	HeaderID     uint64 `json:"headerId"`
	Timestamp    string `json:"timestamp"`
	Version      string `json:"version"`
	Manufacturer string `json:"manufacturer"`
	Serial       string `json:"serialNumber"`
}

// Order is a new order, or an update that makes its base longer. It never has a horizon.
type Order struct {
	Header
	OrderID  string `json:"orderId"`
	UpdateID uint64 `json:"orderUpdateId"`
	Nodes    []Node `json:"nodes"`
	Edges    []Edge `json:"edges"`
}

// Node is a point of an order.
type Node struct {
	ID       string       `json:"nodeId"`
	Sequence int64        `json:"sequenceId"`
	Released bool         `json:"released"`
	Position NodePosition `json:"nodePosition"`
	Actions  []Action     `json:"actions"`
}

// NodePosition is in metres and radians. Theta is the heading on arrival.
type NodePosition struct {
	X              float64 `json:"x"`
	Y              float64 `json:"y"`
	Theta          float64 `json:"theta"`
	DeviationXY    float64 `json:"allowedDeviationXY"`
	DeviationTheta float64 `json:"allowedDeviationTheta"`
	MapID          string  `json:"mapId"`
}

// Edge is the straight line between two nodes.
type Edge struct {
	ID       string   `json:"edgeId"`
	Sequence int64    `json:"sequenceId"`
	Released bool     `json:"released"`
	Start    string   `json:"startNodeId"`
	End      string   `json:"endNodeId"`
	MaxSpeed float64  `json:"maxSpeed,omitempty"`
	Actions  []Action `json:"actions"`
}

// Action is one of a node, or an instant one.
type Action struct {
	Type string `json:"actionType"`
	// Name repeats Type for the schema of 2.0, which asks for it against the text.
	Name       string      `json:"actionName,omitempty"`
	ID         string      `json:"actionId"`
	Blocking   string      `json:"blockingType"`
	Parameters []Parameter `json:"actionParameters"`
}

// Parameter is one of an action.
type Parameter struct {
	Key   string `json:"key"`
	Value any    `json:"value"`
}

// InstantActions are carried out at once.
type InstantActions struct {
	Header
	Actions []Action `json:"actions"`
	// Repeated has the same under the key of version 1.1, which some vehicles of 2.0 still read.
	Repeated []Action `json:"instantActions,omitempty"`
}

// Position is where a vehicle believes itself to be. A coordinate is nil if it is missing.
type Position struct {
	X           *float64 `json:"x"`
	Y           *float64 `json:"y"`
	Theta       *float64 `json:"theta"`
	MapID       string   `json:"mapId"`
	Initialized bool     `json:"positionInitialized"`
}

// Visualization is a pose between states.
type Visualization struct {
	Header
	Position *Position `json:"agvPosition"`
}

// State is a vehicle's account of itself. A list is nil if it is missing.
type State struct {
	Header
	OrderID          *string       `json:"orderId"`
	UpdateID         uint64        `json:"orderUpdateId"`
	LastNodeID       string        `json:"lastNodeId"`
	LastNodeSequence uint32        `json:"lastNodeSequenceId"`
	Nodes            []NodeState   `json:"nodeStates"`
	Actions          []ActionState `json:"actionStates"`
	Errors           []Error       `json:"errors"`
	Position         *Position     `json:"agvPosition"`
	Loads            []struct{}    `json:"loads"`
	Driving          bool          `json:"driving"`
	Paused           bool          `json:"paused"`
	Mode             string        `json:"operatingMode"`
	Battery          *BatteryState `json:"batteryState"`
	Safety           *SafetyState  `json:"safetyState"`
}

// NodeState is a node that the vehicle has yet to pass.
type NodeState struct {
	Sequence int64 `json:"sequenceId"`
}

// ActionState is how an action stands.
type ActionState struct {
	ID     string `json:"actionId"`
	Type   string `json:"actionType"`
	Status string `json:"actionStatus"`
	Result string `json:"resultDescription"`
}

// The statuses of an action that CREST tells apart. In all others it is under way.
const (
	Waiting  = "WAITING"
	Finished = "FINISHED"
	Failed   = "FAILED"
)

// Ended reports whether the action is over, one way or the other.
func (a ActionState) Ended() bool { return a.Status == Finished || a.Status == Failed }

// Error is a vehicle's complaint, with the level WARNING or FATAL.
type Error struct {
	Type        string      `json:"errorType"`
	Level       string      `json:"errorLevel"`
	Description string      `json:"errorDescription"`
	References  []Reference `json:"errorReferences"`
}

// Reference says what an error is about. The standard's value is a text, but vehicles also send numbers.
type Reference struct {
	Key   string `json:"referenceKey"`
	Value any    `json:"referenceValue"`
}

// BatteryState has the charge in per cent.
type BatteryState struct {
	Charge   *float64 `json:"batteryCharge"`
	Charging bool     `json:"charging"`
}

// SafetyState has the EStop NONE unless an emergency stop is active.
type SafetyState struct {
	EStop          string `json:"eStop"`
	FieldViolation bool   `json:"fieldViolation"`
}

// Connection has the state ONLINE, OFFLINE or CONNECTIONBROKEN.
type Connection struct {
	Header
	State string `json:"connectionState"`
}

// Factsheet is what a vehicle says of its make. Zero means that it does not say.
type Factsheet struct {
	Header
	Physical struct {
		SpeedMax float64 `json:"speedMax"`
		Width    float64 `json:"width"`
		Length   float64 `json:"length"`
	} `json:"physicalParameters"`
	Limits struct {
		Texts struct {
			IDLength    float64 `json:"idLen"`
			NumericOnly bool    `json:"idNumericalOnly"`
		} `json:"maxStringLens"`
		Lists struct {
			Nodes float64 `json:"order.nodes"`
			Edges float64 `json:"order.edges"`
		} `json:"maxArrayLens"`
		Timing struct {
			MinOrderInterval float64 `json:"minOrderInterval"`
		} `json:"timing"`
	} `json:"protocolLimits"`
	Features struct {
		Actions []struct {
			Type string `json:"actionType"`
		} `json:"agvActions"`
	} `json:"protocolFeatures"`
}
