package cli

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"crest/node/internal/service"
	"crest/node/internal/sites"
	"crest/node/internal/stores"
	"crest/node/store"
	"crest/planner/warehouse"
)

func newBackupCommand() *cobra.Command {
	var output, storeName string
	cmd := onNode(&cobra.Command{
		Use:   "backup",
		Short: "Copy the site and state of a running node or a store",
		Long: `Backup writes one JSON document, from which crest restore makes a store. The fleet goes on working meanwhile.

With --store it reads that file or address in etcd, even one whose site has moved away. Otherwise it asks a running node.`,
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
	cmd.Flags().StringVar(&storeName, "store", "", "read this store, and ask no node")
	cmd.MarkFlagsMutuallyExclusive("store", "server")
	fromNode, access := cmd.RunE, bindStoreAccess(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if !cmd.Flags().Changed("store") {
			return fromNode(cmd, args)
		}
		return backUpStore(cmd, access, storeName, output)
	}
	return cmd
}

func backUpStore(cmd *cobra.Command, access *stores.Access, name, output string) error {
	contents, mark, err := access.ReadMarked(cmd.Context(), name)
	switch {
	case err != nil:
		return explainStore(err)
	case contents.Site == nil || contents.State == nil:
		return usageError("the store %s lacks its site or its state; start the node on it once with the unedited file", name)
	case mark != nil:
		cmd.PrintErrln("crest: warning: the store may be behind the floor:", mark.Err())
	}
	document, err := contents.Backup(time.Now())
	if err != nil {
		return err
	}
	return writeOutput(cmd, output, []string{name}, func(w io.Writer) error {
		_, err := w.Write(append(document, '\n'))
		return err
	})
}

func newRestoreCommand() *cobra.Command {
	return onNewStore(&cobra.Command{
		Use:   "restore BACKUP",
		Short: "Make a new store from a backup",
		Long: `Restore makes a store from what crest backup wrote. That is behind the floor, so a node that runs on it
moves nothing until a person has corrected the shelves and given crest confirm.`,
		Example: "  crest restore monday.json --store fleet.db",
		Args:    arguments("BACKUP"),
	}, func(_ *cobra.Command, _ *stores.Access, path string) (sites.Contents, []string, error) {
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
	}, func(cmd *cobra.Command, access *stores.Access, path string) (_ sites.Contents, _ []string, err error) {
		var site *warehouse.Scenario
		if sitePath != "" {
			if site, err = readScenario(cmd, sitePath); err != nil {
				return sites.Contents{}, nil, err
			}
		}
		remains, err := access.Salvage(cmd.Context(), path, site)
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
func onNewStore(cmd *cobra.Command, read func(cmd *cobra.Command, access *stores.Access, path string) (sites.Contents, []string, error)) *cobra.Command {
	var path string
	cmd.Flags().StringVar(&path, "store", "", "the store to make, a file or an address in etcd, which must not exist")
	access := bindStoreAccess(cmd)
	_ = cmd.MarkFlagRequired("store")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if path == "" {
			return usageError("--store is empty")
		}
		contents, lines, err := read(cmd, access, args[0])
		if err != nil {
			return err
		}
		if err := access.Create(cmd.Context(), path, contents); errors.Is(err, fs.ErrExist) {
			return usageError("%s exists, and is left alone; move it away, or name another store", path)
		} else if err != nil {
			return err
		}
		for _, shelf := range contents.State.Shelves {
			if shelf.Stuck != "" {
				lines = append(lines, "to find: "+shelf.Stuck)
			}
		}
		lines = append(lines, fmt.Sprintf("made %s, with %s; run the node on it, correct the shelves, and give crest confirm", path, countRecords(contents)))
		for i, line := range lines {
			lines[i] = service.Printable(line)
		}
		_, err = fmt.Fprintln(cmd.OutOrStdout(), strings.Join(lines, "\n"))
		return err
	}
	return cmd
}
