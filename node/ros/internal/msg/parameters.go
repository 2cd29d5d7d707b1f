package msg

// The types of a ParameterValue.
const (
	ParameterNotSet  uint8 = 0
	ParameterBool    uint8 = 1
	ParameterInteger uint8 = 2
	ParameterDouble  uint8 = 3
	ParameterString  uint8 = 4
)

// ParameterValue holds the one field that Type names.
type ParameterValue struct {
	Type         uint8
	BoolValue    bool
	IntegerValue int64
	DoubleValue  float64
	StringValue  string
}

// Parameter is a name with its value.
type Parameter struct {
	Name  string
	Value ParameterValue
}

// ParameterDescriptor says what a parameter is for.
type ParameterDescriptor struct {
	Name        string
	Type        uint8
	Description string
	ReadOnly    bool
}

// ParameterEvent announces a node's new and changed parameters.
type ParameterEvent struct {
	Stamp                            Time
	Node                             string
	NewParameters, ChangedParameters []Parameter
}

// SetParametersResult says whether a change was made.
type SetParametersResult struct {
	Successful bool
	Reason     string
}

// The six parameter services of rcl_interfaces.
type (
	DescribeParameters         struct{ Names []string }
	DescribeParametersResponse struct{ Descriptors []ParameterDescriptor }

	GetParameterTypes         struct{ Names []string }
	GetParameterTypesResponse struct{ Types []uint8 }

	GetParameters         struct{ Names []string }
	GetParametersResponse struct{ Values []ParameterValue }

	ListParameters struct {
		Prefixes []string
		Depth    uint64
	}
	ListParametersResponse struct {
		Result struct{ Names, Prefixes []string }
	}

	SetParameters         struct{ Parameters []Parameter }
	SetParametersResponse struct{ Results []SetParametersResult }

	SetParametersAtomically         struct{ Parameters []Parameter }
	SetParametersAtomicallyResponse struct{ Result SetParametersResult }
)

func (ParameterEvent) ROSType() string          { return "rcl_interfaces/msg/ParameterEvent" }
func (DescribeParameters) ROSType() string      { return "rcl_interfaces/srv/DescribeParameters" }
func (GetParameterTypes) ROSType() string       { return "rcl_interfaces/srv/GetParameterTypes" }
func (GetParameters) ROSType() string           { return "rcl_interfaces/srv/GetParameters" }
func (ListParameters) ROSType() string          { return "rcl_interfaces/srv/ListParameters" }
func (SetParameters) ROSType() string           { return "rcl_interfaces/srv/SetParameters" }
func (SetParametersAtomically) ROSType() string { return "rcl_interfaces/srv/SetParametersAtomically" }
