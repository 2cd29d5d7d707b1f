package cli

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"crest/node/internal/service"
	"crest/node/internal/sites"
	"crest/node/store"
	"crest/planner/warehouse"
)

func newBackupCommand() *cobra.Command {
	var output string
	cmd := onNode(&cobra.Command{
		Use:     "backup",
		Short:   "Copy a running node's site and state",
		Long:    "Backup writes one JSON document, from which crest restore makes a store. The fleet goes on working meanwhile.",
		Example: "  crest backup -o monday.json",
		Args:    arguments(),
	}, func(node *remote, _ []string) error {
		return writeOutput(node.cmd, output, nil, func(w io.Writer) error {
			document, err := node.Backup(node.cmd.Context())
			if err != nil {
				return err
			}
			if !sites.IsBackup(document) {
				return errors.New("the server's answer is no backup, so it is no fleet node")
			}
			_, err = w.Write(append(document, '\n'))
			return err
		})
	})
	cmd.Flags().StringVarP(&output, "output", "o", "", "write to this file, and not to standard output")
	return cmd
}

func newRestoreCommand() *cobra.Command {
	return onNewStore(&cobra.Command{
		Use:   "restore BACKUP",
		Short: "Make a new store from a backup",
		Long: `Restore makes a store from what crest backup wrote. That is behind the floor, so a node that runs on it
moves nothing until a person has corrected the shelves and given crest confirm.`,
		Example: "  crest restore monday.json --store fleet.db",
		Args:    arguments("BACKUP"),
	}, func(_ *cobra.Command, path string) (sites.Contents, []string, error) {
		text, err := readBackup(path)
		if err != nil {
			return sites.Contents{}, nil, usageError("cannot read the backup: %v", err)
		}
		contents, err := sites.Restore(path, text)
		return contents, nil, err
	})
}

func readBackup(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	text, err := io.ReadAll(io.LimitReader(file, sites.LargestBackup+1))
	if len(text) > sites.LargestBackup {
		return nil, fmt.Errorf("%s is larger than the limit of %d MiB", path, sites.LargestBackup>>20)
	}
	return text, err
}

func newSalvageCommand() *cobra.Command {
	var sitePath string
	cmd := onNewStore(&cobra.Command{
		Use:   "salvage DAMAGED",
		Short: "Make a new store from what can be read of a damaged one",
		Long: `Salvage reads a damaged store without changing it, makes a new one, and lists what was lost.
A node that runs on the new store moves nothing until a person has corrected the shelves and given crest confirm.`,
		Example: "  crest salvage fleet.db --store saved.db",
		Args:    arguments("DAMAGED"),
	}, func(cmd *cobra.Command, path string) (_ sites.Contents, _ []string, err error) {
		var site *warehouse.Scenario
		if sitePath != "" {
			if site, err = readScenario(cmd, sitePath); err != nil {
				return sites.Contents{}, nil, err
			}
		}
		remains, err := store.Salvage(path, site)
		switch {
		case errors.Is(err, fs.ErrNotExist), errors.Is(err, store.ErrOtherFloor):
			return sites.Contents{}, nil, usageError("%v", err)
		case err != nil:
			return sites.Contents{}, nil, err
		case remains.Site == nil:
			return sites.Contents{}, nil, usageError("no site can be read in the store %s; name the scenario that it last ran with, with --site", path)
		}
		contents, lost, err := sites.Salvage(remains)
		if remains.Whole {
			lost = append(lost, "no record of a robot, a shelf or a job is missing")
		}
		return contents, lost, err
	})
	cmd.Flags().StringVar(&sitePath, "site", "", "the scenario that the store last ran with, in case its own copy is lost")
	return cmd
}

// onNewStore makes cmd write the contents that read gets from its argument to a new store, and print read's remarks.
func onNewStore(cmd *cobra.Command, read func(cmd *cobra.Command, path string) (sites.Contents, []string, error)) *cobra.Command {
	var path string
	cmd.Flags().StringVar(&path, "store", "", "the store to make, which must not exist")
	_ = cmd.MarkFlagRequired("store")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if path == "" {
			return usageError("--store is empty")
		}
		contents, lines, err := read(cmd, args[0])
		if err != nil {
			return err
		}
		if err := store.Create(path, contents); errors.Is(err, fs.ErrExist) {
			return usageError("%s exists, and is left alone; move it away, or name another store", path)
		} else if err != nil {
			return err
		}
		for _, shelf := range contents.State.Shelves {
			if shelf.Stuck != "" {
				lines = append(lines, "to find: "+shelf.Stuck)
			}
		}
		lines = append(lines, fmt.Sprintf("made %s, with robots %d, shelves %d, jobs %d; run the node on it, correct the shelves, and give crest confirm",
			path, len(contents.State.Robots), len(contents.State.Shelves), len(contents.State.Jobs)))
		for i, line := range lines {
			lines[i] = service.Printable(line)
		}
		_, err = fmt.Fprintln(cmd.OutOrStdout(), strings.Join(lines, "\n"))
		return err
	}
	return cmd
}
