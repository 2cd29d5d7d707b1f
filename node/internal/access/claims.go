package access

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/coreos/go-oidc/v3/oidc"
)

// personPrefix starts the names that a provider vouches for. People may choose theirs, and must not pass for a named token.
const personPrefix = "oidc:"

// identify gives the holder of a checked token the strongest role that its claim earns.
func (c OIDC) identify(token *oidc.IDToken) (Identity, error) {
	var claims map[string]any
	if err := token.Claims(&claims); err != nil {
		return Identity{}, err
	}
	// Anybody can give an address that is not theirs. Some providers write the flag as a string.
	if fmt.Sprint(claims["email_verified"]) != "true" {
		delete(claims, "email")
	}
	username, _ := claims["preferred_username"].(string)
	email, _ := claims["email"].(string)
	name := strings.Join(strings.FieldsFunc(cmp.Or(username, email, token.Subject), unicode.IsControl), " ")
	who, values := Identity{Name: fmt.Sprintf("%s%.100s", personPrefix, name)}, claimValues(claims, c.Claim)
	for _, role := range Roles() {
		if slices.ContainsFunc(c.Members[role], func(member string) bool { return slices.Contains(values, member) }) {
			who.Role = role
		}
	}
	if who.Role == "" {
		return Identity{}, fmt.Errorf("%.100q has no role on this node, as the claim %q has %.200s", name, c.Claim, describeValues(values))
	}
	return who, nil
}

func describeValues(values []string) string {
	if len(values) == 0 {
		return "no value"
	}
	return fmt.Sprintf("only %q", values)
}

// claimValues reads a string or a list of them. A name that no claim has is a path, such as realm_access.roles.
func claimValues(claims map[string]any, name string) (values []string) {
	switch claim := claims[name].(type) {
	case string:
		return []string{claim}
	case []any:
		for _, item := range claim {
			if text, isText := item.(string); isText {
				values = append(values, text)
			}
		}
		return values
	}
	head, rest, _ := strings.Cut(name, ".")
	if inner, isObject := claims[head].(map[string]any); isObject {
		return claimValues(inner, rest)
	}
	return nil
}
