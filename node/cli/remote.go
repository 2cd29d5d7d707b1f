package cli

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"crest/node/internal/client"
	"crest/node/internal/service"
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
		settings.Text("server", "the node's URL or HOST:PORT, or with commas those of a leader and its standbys; without it, $CREST_SERVER or "+settings.DefaultAddress, &server),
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

// report prints a command's outcome in one word, unless it failed.
func (r *remote) report(outcome string, err error) error {
	if err != nil {
		return err
	}
	return r.print(map[string]bool{outcome: true}, outcome)
}

// printTable is print for rows of text, of which the first has the headings.
func (r *remote) printTable(result any, rows [][]string) error {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	for _, row := range rows {
		for i, field := range row {
			row[i] = cmp.Or(service.Printable(field), "-")
		}
		if _, err := fmt.Fprintln(table, strings.Join(row, "\t")); err != nil {
			return err
		}
	}
	if err := table.Flush(); err != nil {
		return err
	}
	return r.print(result, strings.TrimSuffix(text.String(), "\n"))
}

// group is a command that only holds others.
func group(use, short, example string, members ...*cobra.Command) *cobra.Command {
	var names []string
	for _, member := range members {
		names = append(names, member.Name())
	}
	last := len(names) - 1
	cmd := &cobra.Command{
		Use: use, Short: short, Example: example, Args: arguments(),
		RunE: func(*cobra.Command, []string) error {
			return usageError("say %s or %s", strings.Join(names[:last], ", "), names[last])
		},
	}
	cmd.AddCommand(members...)
	return cmd
}

// named is arguments for a command on one robot or shelf. An empty name would make the path that of another operation.
func named(names ...string) cobra.PositionalArgs {
	return cobra.MatchAll(arguments(names...), func(_ *cobra.Command, args []string) error {
		if args[0] == "" {
			return usageError("%s is empty", names[0])
		}
		return nil
	})
}
