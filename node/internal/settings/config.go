package settings

import (
	"errors"
	"strings"

	"github.com/spf13/pflag"

	"crest/node/internal/document"
)

// FileVersion is the version of the file format. The file need not state it.
const FileVersion = 1

// LoadConfig applies the file that --config names, if any. It skips the known settings that are not among flags.
func LoadConfig(flags *pflag.FlagSet, known []Setting, decoder document.Decoder) error {
	flag := flags.Lookup(configFlag)
	if flag == nil || flag.Value.String() == "" || len(Of(flags)) == 0 {
		return nil
	}
	root, err := decoder.Read(flag.Value.String())
	if err != nil {
		return err
	}
	if root.Kind != document.Map && root.Kind != document.Null {
		return root.Mismatch("a map of settings, such as \"seed: 7\"")
	}
	file := configFile{flags: flags, known: known, lines: map[string]int{}}
	for _, item := range root.Items {
		if err := file.apply(item.Key, item); err != nil {
			return err
		}
	}
	return nil
}

type configFile struct {
	flags *pflag.FlagSet
	known []Setting
	lines map[string]int
}

func (f configFile) apply(name string, node document.Node) error {
	if document.Fold(name) == "version" {
		return node.CheckVersion(FileVersion)
	}
	setting, key, found := find(f.known, name)
	if node.Kind == document.Map && len(node.Items) > 0 && setting.Section == nil {
		for _, item := range node.Items {
			if err := f.apply(name+"."+item.Key, item); err != nil {
				return err
			}
		}
		return nil
	}
	if !found {
		return node.Errorf("unknown key %.60q; the keys are the names of the settings that --help lists", name)
	}
	if line, twice := f.lines[setting.Name+"."+key]; twice {
		return node.Errorf("duplicate key %q; it is also on line %d", name, line)
	}
	f.lines[setting.Name+"."+key] = node.Line
	if setting.Section != nil && key == "" {
		if own, _, taken := find(Of(f.flags), name); taken && !f.flags.Changed(own.Name) {
			return own.Section(node)
		}
		return nil
	}
	if node.Kind == document.Null || node.Kind == document.Map {
		if setting.Kind == KindTable {
			return nil
		}
		return node.Errorf("%s has no value; give one, or leave the key out", name)
	}
	words := []string{node.Text}
	if node.Kind == document.List {
		words = nil
		for _, item := range node.Items {
			if item.Kind != document.Scalar {
				return item.Mismatch("a list of plain values")
			}
			words = append(words, item.Text)
		}
	}
	if err := Apply(f.flags, name, strings.Join(words, ","), node.String()); !errors.Is(err, ErrUnknown) {
		return err
	}
	return nil
}
