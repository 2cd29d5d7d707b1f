// Package files reads and writes the files that users have: scenarios, maps, tables of shelves, jobs and plans.
// docs/integrator/files.md describes the formats. Every fault in a file is a *warehouse.InputError with its place.
package files

import "crest/node/internal/document"

// The limits are well above real use. They are checked before anything of that size is built.
const (
	maxPlanBytes   = 256 << 20
	maxPlanObjects = 2_000_000
)

// Reader reads files. Its zero value is ready to use.
type Reader struct {
	// Encoding names the code page of a file that is not Unicode, such as "windows-1251". If it is empty,
	// text that reads well as windows-1252 is taken as that, with a warning, and other text is refused.
	Encoding string
	// Warn, if set, is told what was assumed about a file.
	Warn func(message string)
}

func (r Reader) decoder() document.Decoder { return document.Decoder(r) }
