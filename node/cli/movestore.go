package cli

import (
	"fmt"

	"github.com/spf13/cobra"

	"crest/node/internal/etcdstore"
	"crest/node/internal/service"
	"crest/node/internal/settings"
	"crest/node/internal/sites"
	"crest/node/internal/stores"
)

func newMoveStoreCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "move-store FROM TO",
		Short: "Move a site between the embedded store and etcd",
		Long: `Move-store takes a site with its jobs, clearances and history from one store to another. Each is a file or an address in etcd.
Stop every node first. A node that then runs on the new store carries on, and none will run on the old one.

If the command is interrupted, give it again.`,
		Example: `  crest move-store fleet.db etcd://10.0.0.1:2379,10.0.0.2:2379,10.0.0.3:2379/hall
  crest move-store etcd://10.0.0.1:2379/hall fleet.db`,
		Args: arguments("FROM", "TO"),
	}
	access := bindStoreAccess(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if args[0] == "" || args[1] == "" || args[1] == settings.Off {
			return usageError("name two stores, each a file or an address in etcd")
		}
		contents, err := access.Move(cmd.Context(), args[0], args[1])
		if err != nil {
			return explainStore(err)
		}
		_, err = fmt.Fprintln(cmd.OutOrStdout(), service.Printable(fmt.Sprintf("the site is now in %s, with %s; run the node on that", args[1], countRecords(contents))))
		return err
	}
	return cmd
}

// bindStoreAccess gives cmd the flags with which it reaches a store in etcd.
func bindStoreAccess(cmd *cobra.Command) *stores.Access {
	// A command leaves etcd's history to the nodes, whose settings say what may be done with it.
	access := &stores.Access{Etcd: etcdstore.Config{Compact: false}}
	settings.Bind(cmd.Flags(), settings.EtcdAccess(&access.Etcd))
	return access
}

func countRecords(contents sites.Contents) string {
	if contents.State == nil {
		return fmt.Sprintf("robots %d, shelves %d, jobs 0", len(contents.Site.Robots), len(contents.Site.Shelves))
	}
	return fmt.Sprintf("robots %d, shelves %d, jobs %d", len(contents.State.Robots), len(contents.State.Shelves), len(contents.State.Jobs))
}
