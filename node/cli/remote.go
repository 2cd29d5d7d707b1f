package cli

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"crest/node/internal/client"
	"crest/node/internal/settings"
)

// remote is a running node, as a command sees it.
type remote struct {
	*client.Client
	cmd    *cobra.Command
	asJSON bool
}

// onNode makes cmd a client of a running node: it adds the flags that find the node, and runs act.
func onNode(cmd *cobra.Command, act func(node *remote, args []string) error) *cobra.Command {
	node := &remote{cmd: cmd}
	var server, tokenFile, authority string
	settings.Bind(cmd.Flags(), settings.Group{
		settings.Text("server", "the node's URL or HOST:PORT; without it, $CREST_SERVER or "+settings.DefaultAddress, &server),
		settings.TokenFile(&tokenFile),
		settings.Text("tls-ca", "PEM certificate to trust for an https server, in place of the system's", &authority),
	})
	cmd.Flags().BoolVar(&node.asJSON, "json", false, "print JSON")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		token, err := readToken(tokenFile)
		if err != nil {
			return err
		}
		if node.Client, err = client.New(cmp.Or(server, os.Getenv("CREST_SERVER"), settings.DefaultAddress), token, authority); err != nil {
			return err
		}
		defer node.Close()
		return act(node, args)
	}
	return cmd
}

// print writes a result as one line of JSON or as the text, whichever was asked for.
func (r *remote) print(result any, text string) error {
	if r.asJSON {
		return json.NewEncoder(r.cmd.OutOrStdout()).Encode(result)
	}
	_, err := fmt.Fprintln(r.cmd.OutOrStdout(), text)
	return err
}
