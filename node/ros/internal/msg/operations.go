package msg

// The causes of an Outcome.
const (
	OK uint8 = iota
	Invalid
	NotFound
	Conflict
	Unavailable
)

// The messages under msgs/msg that serve jobs and operations. Their fields are explained there.
type (
	Outcome struct {
		Cause  uint8
		Reason string
	}
	Move struct {
		Shelf string
		To    Point
	}
	BlockedMove struct{ Shelf, Reason string }
	Job         struct {
		ID               uint64
		Key              string
		Priority         int32
		State            uint8
		Total, Delivered uint32
		Remaining        Time
		Blocked          []BlockedMove
	}
	JobList struct {
		Header Header
		Jobs   []Job
	}
	Notice struct {
		Header                      Header
		Severity                    uint8
		Kind, Message, Robot, Shelf string
		Job                         uint64
		HasPosition                 bool
		Position                    Point
	}
	Robot struct {
		Name, State, Detail string
		Pose                Pose
		Home                Point
		Load, WaitsFor      string
	}
	Shelf struct {
		Name, State    string
		Position, Goal Point
		Job            uint64
		Robot, Reason  string
	}
)

// The requests under msgs/srv.
type (
	SubmitJob struct {
		Key      string
		Priority int32
		Moves    []Move
	}
	GetJob      struct{ ID uint64 }
	CancelJob   struct{ ID uint64 }
	ListJobs    struct{}
	GetFleet    struct{}
	ChangeCells struct{ Cells []Point }
	SetService  struct {
		Robot   string
		Service uint8
	}
	AddRobot struct {
		Name string
		Home Point
	}
	CorrectPosition struct {
		Name     string
		Position Point
	}
	ClearInspections struct {
		Robot, Shelf string
		All          bool
	}
	ExportSite   struct{ Format string }
	GetBackup    struct{}
	ConfirmStore struct{}
)

// The responses under msgs/srv. Those with the same fields share a type.
type (
	Response    struct{ Outcome Outcome }
	JobResponse struct {
		Outcome Outcome
		Job     Job
	}
	TextResponse struct {
		Outcome Outcome
		Text    string
	}
	SubmitJobResponse struct {
		Outcome  Outcome
		Job      Job
		Repeated bool
	}
	ListJobsResponse struct {
		Outcome Outcome
		Jobs    []Job
	}
	GetFleetResponse struct {
		Outcome       Outcome
		Header        Header
		Ready, Paused bool
		Pitch         float64
		Robots        []Robot
		Shelves       []Shelf
		Closed        []Point
		Alarms        []Notice
	}
)

func (JobList) ROSType() string          { return "crest/msg/JobList" }
func (Notice) ROSType() string           { return "crest/msg/Notice" }
func (SubmitJob) ROSType() string        { return "crest/srv/SubmitJob" }
func (GetJob) ROSType() string           { return "crest/srv/GetJob" }
func (CancelJob) ROSType() string        { return "crest/srv/CancelJob" }
func (ListJobs) ROSType() string         { return "crest/srv/ListJobs" }
func (GetFleet) ROSType() string         { return "crest/srv/GetFleet" }
func (ChangeCells) ROSType() string      { return "crest/srv/ChangeCells" }
func (SetService) ROSType() string       { return "crest/srv/SetService" }
func (AddRobot) ROSType() string         { return "crest/srv/AddRobot" }
func (CorrectPosition) ROSType() string  { return "crest/srv/CorrectPosition" }
func (ClearInspections) ROSType() string { return "crest/srv/ClearInspections" }
func (ExportSite) ROSType() string       { return "crest/srv/ExportSite" }
func (GetBackup) ROSType() string        { return "crest/srv/GetBackup" }
func (ConfirmStore) ROSType() string     { return "crest/srv/ConfirmStore" }
