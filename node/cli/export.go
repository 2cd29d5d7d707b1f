package cli

import (
	"cmp"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"crest/node/internal/service"
	"crest/node/internal/sites"
)

func newExportCommand() *cobra.Command {
	var storePath, output, format string
	write := func(cmd *cobra.Command, export func(format string) (sites.Exported, error)) error {
		return writeOutput(cmd, output, []string{storePath}, func(w io.Writer) error {
			exported, err := export(exportFormat(format, output))
			if err != nil {
				return err
			}
			for _, what := range exported.Omitted {
				cmd.PrintErrln("crest: warning: the export leaves out", service.Printable(what))
			}
			_, err = w.Write(exported.File)
			return err
		})
	}
	cmd := onNode(&cobra.Command{
		Use:   "export",
		Short: "Print the site as it stands, from a store or a running node",
		Long: `Export gives the floor with its names and rules, the robots, and each shelf on its cell, with a goal if a move is pending.
A robot is on its home or, on a floor with parking, where it now is. A shelf that is being carried is on its robot's cell.
One that is in a station is beside it.
Queued jobs and visits to stations are left out. A table has the shelves alone.

With --store it reads that file or address in etcd, which a node may be using. Otherwise it asks a running node.`,
		Example: `  crest export --store fleet.db -o now.json
  crest export -o shelves.csv`,
		Args: arguments(),
	}, func(node *remote, _ []string) error {
		return write(node.cmd, func(format string) (sites.Exported, error) { return node.Export(node.cmd.Context(), format) })
	})
	fromNode, access := cmd.RunE, bindStoreAccess(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if !cmd.Flags().Changed("store") {
			return fromNode(cmd, args)
		}
		contents, err := access.Read(cmd.Context(), storePath, nil)
		if err != nil {
			return explainStore(err)
		}
		if contents.Site == nil {
			return usageError("the store %s holds only digests of its scenario; start the node once with the unedited file, and export it then", storePath)
		}
		return write(cmd, contents.Export)
	}
	cmd.Flags().StringVar(&storePath, "store", "", "read this store, and ask no node")
	cmd.Flags().StringVarP(&output, "output", "o", "", "write to this file, and not to standard output")
	cmd.Flags().StringVar(&format, "format", "", "json, yaml, csv or xlsx (default: by the output's extension, or else json)")
	cmd.MarkFlagsMutuallyExclusive("store", "server")
	cmd.MarkFlagsMutuallyExclusive("format", "json")
	return cmd
}

func exportFormat(asked, output string) string {
	switch format := strings.ToLower(cmp.Or(asked, strings.TrimPrefix(filepath.Ext(output), "."))); {
	case format == "yml":
		return "yaml"
	case asked != "" || sites.MediaType(format) != "":
		return format
	}
	return "json"
}
