package settings

import "time"

// OIDCSecretVariable holds the client's secret if no file does.
const OIDCSecretVariable = "CREST_OIDC_SECRET"

// AccessConfig says who may use a node, besides the holder of its single token. Lists are separated by commas.
type AccessConfig struct {
	Tokens                                    string
	Issuer, ClientID, SecretFile, RedirectURL string
	Scopes, Claim, Audience                   string
	Viewers, Operators, Admins                string
	Session                                   time.Duration
}

// DefaultAccess lets one sign-in last for a shift.
func DefaultAccess() AccessConfig {
	return AccessConfig{Scopes: "profile,email", Claim: "groups", Session: 10 * time.Hour}
}

// Access is the settings of named tokens and of sign-in. The client's secret is no setting, as flags and ROS parameters are public.
func Access(config *AccessConfig) Group {
	return Group{
		Tokens(&config.Tokens),
		Text("oidc-issuer", "URL of the OpenID Connect provider through which people sign in", &config.Issuer),
		Text("oidc-client-id", "the node's client ID at that provider", &config.ClientID),
		Text("oidc-secret-file", "file that holds the client's secret; without it, $"+OIDCSecretVariable, &config.SecretFile),
		Text("oidc-redirect-url", "the node's /auth/callback as browsers reach it, if that is through a proxy", &config.RedirectURL),
		Text("oidc-scopes", "comma-separated scopes to ask for besides openid", &config.Scopes),
		Text("oidc-claim", "the claim that decides a person's role, such as groups or realm_access.roles", &config.Claim),
		Text("oidc-viewers", "comma-separated values of that claim which make a viewer", &config.Viewers),
		Text("oidc-operators", "comma-separated values of that claim which make an operator", &config.Operators),
		Text("oidc-admins", "comma-separated values of that claim which make an admin", &config.Admins),
		Text("oidc-audience", "also take the provider's JWTs for this audience as bearer tokens", &config.Audience),
		Duration("oidc-session", "how long a sign-in lasts", &config.Session, time.Minute),
	}
}

// Tokens is the setting that a node shares with crest token.
func Tokens(path *string) Setting {
	return Text("tokens", "file of named tokens and their roles, which crest token edits and a running node follows", path)
}
