package warehouse

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// longestVehicleName bounds a manufacturer, a serial number and a kind, in bytes.
const longestVehicleName = 100

// Vehicle says how to reach a robot that speaks VDA 5050. It is zero for one that speaks ROS 2. Planners ignore it.
type Vehicle struct {
	// VDA5050 is "manufacturer/serialNumber", as in the vehicle's MQTT topics.
	VDA5050 string `json:"vda5050,omitempty"`
	// Kind names the settings for vehicles of its make. "" stands for the node's default.
	Kind string `json:"kind,omitempty"`
}

// CheckVehicle refuses an address that is not exactly two levels of an MQTT topic, and a kind with no address.
func CheckVehicle(v Vehicle) error {
	manufacturer, serial, _ := strings.Cut(v.VDA5050, "/")
	switch {
	case v == Vehicle{}:
		return nil
	case v.VDA5050 == "":
		return fmt.Errorf("kind %.60q is only for a robot that has vda5050", v.Kind)
	case manufacturer == "" || serial == "" || strings.Contains(serial, "/"):
		return fmt.Errorf("vda5050 %.60q must be a manufacturer and a serial number with one slash between them, such as acme/0007", v.VDA5050)
	case strings.ContainsAny(v.VDA5050, "+#"):
		return fmt.Errorf("vda5050 %.60q has + or #, which are wildcards in MQTT", v.VDA5050)
	}
	for _, name := range []string{manufacturer, serial, v.Kind} {
		// A broker drops a client that sends a topic with a control character.
		printable := utf8.ValidString(name) && !strings.ContainsFunc(name, func(r rune) bool { return !unicode.IsPrint(r) })
		if !printable || len(name) > longestVehicleName || name != strings.TrimSpace(name) {
			return fmt.Errorf("%.60q cannot name a vehicle or its kind: use up to %d bytes of printable text, with no space at either end", name, longestVehicleName)
		}
	}
	return nil
}
