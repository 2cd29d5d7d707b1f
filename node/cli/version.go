package cli

import (
	"cmp"
	"runtime/debug"
)

// release is the version of this source, so that a build from an archive knows it. It matches package.xml.
const release = "0.1.0"

// describeVersion adds the commit, where the build recorded one.
func describeVersion(linked string) string {
	version := cmp.Or(linked, release)
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, setting := range info.Settings {
			if setting.Key == "vcs.revision" {
				return version + " (" + setting.Value[:min(12, len(setting.Value))] + ")"
			}
		}
	}
	return version
}
