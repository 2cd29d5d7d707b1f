package cli

import (
	"fmt"
	"os"
	"strings"
	"sync"
	"testing"
)

func TestNamedTokensFromTheCommandLineToTheNode(t *testing.T) {
	s := enterServedSite(t)
	add := func(line string) string {
		return strings.TrimSpace(succeed(t, "token add --tokens tokens.yaml "+line).stdout)
	}
	watcher := add("wall")
	s.Access.Tokens = "tokens.yaml"
	serveSite(t, s)
	wms := add("wms --role operator")
	add("007 --station P1 --station no")
	if text, err := os.ReadFile("tokens.yaml"); err != nil || strings.Contains(string(text), strings.TrimPrefix(wms, "crest_")) {
		t.Errorf("the file holds a secret: %s, %v", text, err)
	}
	wantOutcome(t, "token list --tokens tokens.yaml --json", statusDone, `{"name":"007","role":"viewer","stations":["P1","no"]}`)

	wantOutcome(t, "pause", statusBadInput, "needs the role operator, and no token was sent")
	t.Setenv("CREST_TOKEN", watcher)
	succeed(t, "status")
	wantOutcome(t, "pause", statusBadInput, `needs the role operator, and "wall" has the role viewer`)
	t.Setenv("CREST_TOKEN", wms)
	succeed(t, "pause")
	wantOutcome(t, "confirm", statusBadInput, "needs the role admin")
	succeed(t, "token remove wms --tokens tokens.yaml")
	// The first use of a new token has the node read its file.
	t.Setenv("CREST_TOKEN", add("next"))
	succeed(t, "status")
	t.Setenv("CREST_TOKEN", wms)
	wantOutcome(t, "resume", statusBadInput, "was removed; set CREST_TOKEN")
}

func TestBadTokensAndSignInSettingsAreRefused(t *testing.T) {
	entry := "  - {name: %s, role: %s, sha256: %s}\n"
	one := "version: 1\ntokens:\n" + fmt.Sprintf(entry, "a", "admin", strings.Repeat("0", 64))
	broken := map[string]string{
		"name.yaml":   one + fmt.Sprintf(entry, "a", "viewer", strings.Repeat("1", 64)),
		"digest.yaml": one + fmt.Sprintf(entry, "b", "viewer", strings.Repeat("0", 64)),
		"secret.yaml": one + fmt.Sprintf(entry, "b", "viewer", "crest_SECRET"),
		"one.yaml":    one,
		"site.yaml":   "grid: ['..']\nrobots: [{name: a, at: [0, 0]}]\n",
	}
	enterFolder(t, broken)
	const run = "run site.yaml --sim --listen 127.0.0.1:0 "
	for line, cause := range map[string]string{
		"token add a":                                                "--tokens FILE",
		"token add a --tokens one.yaml":                              "already has",
		"token add b --role root --tokens one.yaml":                  "viewer, operator or admin",
		"token add b --role operator --station P1 --tokens one.yaml": "only a viewer",
		"token add Local --tokens one.yaml":                          "is kept",
		"token add oidc:a --tokens one.yaml":                         "is kept",
		"token add b --tokens absent/t.yaml":                         "cannot write",
		"token add c --tokens name.yaml":                             `name.yaml:4: the name "a" is also on line 3`,
		"token add c --tokens site.yaml":                             "needs the keys",
		"token remove b --tokens one.yaml":                           "no token named",
		"token list --tokens digest.yaml":                            "same sha256",
		run + "--tokens secret.yaml":                                 "secret.yaml:4: the sha256",
		run + "--tokens absent.yaml":                                 "absent.yaml",
		run + "--oidc-admins a":                                      "needs --oidc-issuer",
		run + "--oidc-issuer http://id.example":                      "https URL",
		run + "--oidc-issuer https://id.example":                     "--oidc-client-id",
		run + "--oidc-issuer https://id.example --oidc-client-id c":  "nobody could sign in",
		run + "--oidc-secret-file absent":                            "cannot read the client secret",
	} {
		wantOutcome(t, line, statusBadInput, cause)
	}
	for name, text := range broken {
		if now, err := os.ReadFile(name); err != nil || string(now) != text {
			t.Errorf("%s became %s, %v", name, now, err)
		}
	}
}

func TestEditsOfTokensAtOnceAllCount(t *testing.T) {
	enterFolder(t, nil)
	var editors sync.WaitGroup
	for i := range 8 {
		editors.Go(func() { wantOutcome(t, fmt.Sprintf("token add name-%d --tokens tokens.json", i), statusDone, "crest_") })
	}
	editors.Wait()
	if list := succeed(t, "token list --tokens tokens.json").stdout; strings.Count(list, "name-") != 8 {
		t.Error(list)
	}
}
