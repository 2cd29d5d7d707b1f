package cli

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"crest/node/files"
	"crest/node/internal/access"
	"crest/node/internal/document"
	"crest/node/internal/settings"
)

// lockPatience is how long one crest token waits for another.
const lockPatience = 5 * time.Second

func newTokenCommand() *cobra.Command {
	return group("token", "Add, list and remove the named tokens in a file", `  crest token add wms --role operator --tokens tokens.yaml
  crest token add tablet-1 --role viewer --station P1 --tokens tokens.yaml
  crest run site.yaml --tokens tokens.yaml
  crest token remove wms --tokens tokens.yaml`, newTokenAddCommand(), newTokenListCommand(), newTokenRemoveCommand())
}

// onTokens gives cmd the flags that name the file and choose the output, and runs act.
func onTokens(cmd *cobra.Command, act func(out *remote, path string, args []string) error) *cobra.Command {
	out := &remote{cmd: cmd}
	var path string
	settings.Bind(cmd.Flags(), settings.Group{settings.Tokens(&path)})
	cmd.Flags().BoolVar(&out.asJSON, "json", false, "print JSON")
	cmd.RunE = func(_ *cobra.Command, args []string) error {
		if path == "" {
			return usageError("say which file holds the tokens, with --tokens FILE")
		}
		return act(out, path, args)
	}
	return cmd
}

func newTokenAddCommand() *cobra.Command {
	var role string
	var stations []string
	cmd := &cobra.Command{
		Use: "add NAME", Short: "Make a token and print it, this once; the file keeps only its digest", Args: named("NAME"),
		Example: "  crest token add wms --role operator --tokens tokens.yaml > wms.token",
	}
	cmd.Flags().StringVar(&role, "role", string(access.Viewer), "viewer, operator or admin")
	cmd.Flags().StringArrayVar(&stations, "station", nil, "let a viewer also release shelves at this station; repeat it for several")
	return onTokens(cmd, func(out *remote, path string, args []string) error {
		token, secret, err := access.NewToken(args[0], role, stations)
		if err != nil {
			return err
		}
		err = editTokens(cmd, path, func(tokens []access.Token) ([]access.Token, error) {
			if slices.ContainsFunc(tokens, func(other access.Token) bool { return other.Name == token.Name }) {
				return nil, usageError("%s already has a token named %q; remove it first, or choose another name", path, token.Name)
			}
			return append(tokens, token), nil
		})
		if err != nil {
			return err
		}
		return out.print(struct {
			access.Identity
			Token string `json:"token"`
		}{token.Identity, secret}, secret)
	})
}

func newTokenListCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "list", Short: "List the tokens' names and roles", Args: arguments(), Example: "  crest token list --tokens tokens.yaml"}
	return onTokens(cmd, func(out *remote, path string, _ []string) error {
		tokens, err := access.ReadFile(path, decoder(cmd))
		if err != nil {
			return err
		}
		identities, rows := []access.Identity{}, [][]string{{"NAME", "ROLE", "STATIONS"}}
		for _, token := range tokens {
			identities = append(identities, token.Identity)
			rows = append(rows, []string{token.Name, string(token.Role), strings.Join(token.Stations, ", ")})
		}
		return out.printTable(map[string]any{"tokens": identities}, rows)
	})
}

func newTokenRemoveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "remove NAME", Short: "Remove a token; a running node refuses it within a second", Args: named("NAME"),
		Example: "  crest token remove wms --tokens tokens.yaml",
	}
	return onTokens(cmd, func(out *remote, path string, args []string) error {
		name := document.Name(strings.TrimSpace(args[0]))
		return out.report("removed", editTokens(cmd, path, func(tokens []access.Token) ([]access.Token, error) {
			index := slices.IndexFunc(tokens, func(token access.Token) bool { return token.Name == name })
			if index < 0 {
				return nil, usageError("%s has no token named %q; see crest token list", path, name)
			}
			return slices.Delete(tokens, index, index+1), nil
		}))
	})
}

// editTokens takes a missing file for an empty one, and leaves alone one that it cannot read.
func editTokens(cmd *cobra.Command, path string, edit func([]access.Token) ([]access.Token, error)) error {
	unlock, err := lockTokens(path)
	if err != nil {
		return err
	}
	defer unlock()
	var tokens []access.Token
	if info, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) && (err != nil || info.Size() > 0) {
		if tokens, err = access.ReadFile(path, decoder(cmd)); err != nil {
			return err
		}
	}
	if tokens, err = edit(tokens); err != nil {
		return err
	}
	text, err := access.Format(path, tokens)
	if err != nil {
		return err
	}
	return files.WriteAtomically(path, func(w io.Writer) error {
		_, err := w.Write(text)
		return err
	})
}

// lockTokens keeps two edits apart. Otherwise an add could write back a token that has just been removed.
func lockTokens(path string) (unlock func(), err error) {
	lock := path + ".lock"
	for deadline := time.Now().Add(lockPatience); ; time.Sleep(10 * time.Millisecond) {
		file, err := os.OpenFile(lock, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
		switch {
		case err == nil:
			return func() { _, _ = file.Close(), os.Remove(lock) }, nil
		case !errors.Is(err, fs.ErrExist):
			return nil, usageError("cannot write %s: %v", path, errors.Unwrap(err))
		case time.Now().After(deadline):
			return nil, fmt.Errorf("another crest token is editing %s; if none is running, delete %s", path, lock)
		}
	}
}

// resolveAccess reads the client's secret, and splits the lists.
func resolveAccess(s settings.AccessConfig) (config access.Config, err error) {
	config = access.Config{TokensFile: s.Tokens, OIDC: access.OIDC{
		Issuer: s.Issuer, ClientID: s.ClientID, RedirectURL: s.RedirectURL, Claim: s.Claim, Audience: s.Audience, Session: s.Session,
		Scopes:  strings.Fields(strings.ReplaceAll(s.Scopes, ",", " ")),
		Members: map[access.Role][]string{},
	}}
	for role, list := range map[access.Role]string{access.Viewer: s.Viewers, access.Operator: s.Operators, access.Admin: s.Admins} {
		for value := range strings.SplitSeq(list, ",") {
			if value = strings.TrimSpace(value); value != "" {
				config.OIDC.Members[role] = append(config.OIDC.Members[role], value)
			}
		}
	}
	config.OIDC.ClientSecret, err = readSecret("client secret", s.SecretFile, settings.OIDCSecretVariable)
	return config, err
}
