// Package access says who a client is and what it may do: roles, named tokens, and sign-in through OpenID Connect.
package access

import (
	"context"
	"fmt"
	"slices"

	"crest/node/internal/actor"
)

// Role is a set of rights. Each role has the rights of those before it.
type Role string

// The roles, from the weakest.
const (
	Viewer   Role = "viewer"
	Operator Role = "operator"
	Admin    Role = "admin"
)

// Roles lists the roles, from the weakest.
func Roles() []Role { return []Role{Viewer, Operator, Admin} }

// ParseRole accepts only the name of a role.
func ParseRole(text string) (Role, error) {
	if !slices.Contains(Roles(), Role(text)) {
		return "", fmt.Errorf("the role should be viewer, operator or admin, not %.40q", text)
	}
	return Role(text), nil
}

// Covers reports whether the role has the rights of needed. What is no role neither covers nor is covered.
func (r Role) Covers(needed Role) bool {
	rank := slices.Index(Roles(), needed)
	return rank >= 0 && slices.Index(Roles(), r) >= rank
}

// Identity is who a client is. The zero value is nobody, who may do nothing.
type Identity struct {
	Name string `json:"name"`
	Role Role   `json:"role"`
	// Stations are those at which a viewer may also release shelves.
	Stations []string `json:"stations,omitempty" yaml:"stations,omitempty,flow"`
}

type identityKey struct{}

// With returns the context of a request that who has made.
func With(ctx context.Context, who Identity) context.Context {
	return actor.With(context.WithValue(ctx, identityKey{}, who), who.Name)
}

// Of returns the identity given to With.
func Of(ctx context.Context) Identity {
	who, _ := ctx.Value(identityKey{}).(Identity)
	return who
}
