package cli

import (
	"errors"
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

// probeFolder finds out before long work whether its result can be saved.
func probeFolder(folder string) error {
	probe, err := os.MkdirTemp(folder, ".probe")
	if err != nil {
		return unwritableFolder(folder, err)
	}
	return os.Remove(probe)
}

func unwritableFolder(folder string, err error) error {
	return usageError("cannot write to the folder %s: %v", folder, errors.Unwrap(err))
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
