// Package settings describes each setting once, for flags, the --config file and ROS parameters alike.
//
// A flag beats a ROS parameter, which beats the file, which beats the value that the variable held when it was bound.
package settings

import (
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/pflag"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

// Kind is the type of a setting, as --help shows it.
type Kind string

// The kinds. Only the first three are not strings to ROS.
const (
	KindBool     Kind = "bool"
	KindInt      Kind = "int"
	KindFloat    Kind = "float"
	KindText     Kind = "string"
	KindDuration Kind = "duration"
	KindTable    Kind = "key=value"
)

// Setting reads and writes one variable as text.
type Setting struct {
	// Name is that of the flag, such as "lift-steps".
	Name string
	Help string
	Kind Kind
	Get  func() string
	Set  func(text string) error
	// Section, if not nil, reads the setting's whole value in the --config file, in place of Set.
	Section func(document.Node) error
}

// Parameter is the setting's name in ROS and in the file, such as "lift_steps".
func (s Setting) Parameter() string { return document.Fold(s.Name) }

// Group is a set of settings that commands take together.
type Group []Setting

// flagValue makes a Setting a pflag.Value.
type flagValue struct{ setting Setting }

func (v *flagValue) String() string        { return v.setting.Get() }
func (v *flagValue) Set(text string) error { return v.setting.Set(text) }
func (v *flagValue) Type() string          { return string(v.setting.Kind) }

const configFlag = "config"

// Bind adds a flag for each setting, and --config.
func Bind(flags *pflag.FlagSet, groups ...Group) {
	if flags.Lookup(configFlag) == nil {
		flags.String(configFlag, "", "YAML `file` of settings, with the flags' names as keys; a flag beats it")
	}
	for _, group := range groups {
		for _, setting := range group {
			flag := flags.VarPF(&flagValue{setting}, setting.Name, "", setting.Help)
			if setting.Kind == KindBool {
				flag.NoOptDefVal = "true"
			}
		}
	}
}

// Of lists the settings that are bound to flags, by name.
func Of(flags *pflag.FlagSet) []Setting {
	var all []Setting
	flags.VisitAll(func(flag *pflag.Flag) {
		if value, ok := flag.Value.(*flagValue); ok {
			all = append(all, value.setting)
		}
	})
	return all
}

// ErrUnknown is Apply's answer to a name that is no setting of this command.
var ErrUnknown = errors.New("unknown setting")

// Apply sets a setting by name, unless its flag was given. An entry of a table is named "table.key".
// A bad value gives a *warehouse.InputError that cites source.
func Apply(flags *pflag.FlagSet, name, text, source string) error {
	setting, key, found := find(Of(flags), name)
	if !found {
		return fmt.Errorf("%w %q", ErrUnknown, name)
	}
	if flags.Changed(setting.Name) {
		return nil
	}
	entry := text
	if key != "" {
		entry = key + "=" + text
	}
	if err := setting.Set(entry); err != nil {
		return &warehouse.InputError{Source: source, Reason: fmt.Sprintf("invalid value %.60q for %s: %v", text, name, err)}
	}
	return nil
}

func find(all []Setting, name string) (setting Setting, key string, found bool) {
	head, key, _ := strings.Cut(name, ".")
	for _, setting := range all {
		if setting.Parameter() == document.Fold(name) {
			return setting, "", true
		}
		if setting.Kind == KindTable && setting.Parameter() == document.Fold(head) {
			return setting, key, true
		}
	}
	return Setting{}, "", false
}
