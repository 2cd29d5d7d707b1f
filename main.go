// Crest plans and coordinates robots that rearrange the shelves of a warehouse.
package main

import (
	"os"

	"crest/node/cli"
)

// version is set by packagers, with -ldflags "-X main.version=1.2.3".
var version string

func main() {
	os.Exit(cli.Main(version, os.Args[1:]))
}
