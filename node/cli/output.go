package cli

import (
	"io"
	"os"

	"github.com/spf13/cobra"

	"crest/node/files"
)

// writeOutput gives write the file at path, or standard output if that is "" or "-". It will not replace an input.
func writeOutput(cmd *cobra.Command, path string, inputs []string, write func(io.Writer) error) error {
	if path == "" || path == "-" {
		return write(cmd.OutOrStdout())
	}
	if err := checkIsNoInput(path, inputs); err != nil {
		return err
	}
	return files.WriteAtomically(path, write)
}

func checkIsNoInput(path string, inputs []string) error {
	if output, err := os.Stat(path); err == nil && output.Mode().IsRegular() {
		for _, name := range inputs {
			if input, err := os.Stat(name); err == nil && os.SameFile(input, output) {
				return usageError("the output %s would replace the input %s", path, name)
			}
		}
	}
	return nil
}
