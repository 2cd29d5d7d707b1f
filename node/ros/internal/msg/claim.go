package msg

// Claim is msgs/msg/Claim.msg.
type Claim struct {
	Node, Host string
	Process    uint32
	Since      int64
	ID         uint64
	Running    bool
	Names      []uint64
}

func (Claim) ROSType() string { return "crest/msg/Claim" }
