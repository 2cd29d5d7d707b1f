// Package actor carries the name of whoever gave a command, from where it arrives to where it is recorded.
package actor

import "context"

// These name callers that have no name of their own. No named token can take one of them.
const (
	// Local is any client of a node that has no tokens.
	Local = "local"
	// SingleToken is whoever holds the token of CREST_TOKEN or --token-file.
	SingleToken = "token"
	// ROS is any caller of a ROS service.
	ROS = "ros"
)

type key struct{}

// With returns a context whose commands are those of name.
func With(ctx context.Context, name string) context.Context {
	return context.WithValue(ctx, key{}, name)
}

// Of returns the name given to With. It is empty for what the node does by itself.
func Of(ctx context.Context) string {
	name, _ := ctx.Value(key{}).(string)
	return name
}
