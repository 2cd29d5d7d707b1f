package webhook

import (
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	"crest/node/internal/document"
	"crest/planner/warehouse"
)

// SecretVariable holds the secret of a receiver that names no other source.
const SecretVariable = "CREST_WEBHOOK_SECRET"

// The lengths of a key are those of the Standard Webhooks specification.
const (
	shortestKey, longestKey = 24, 64
	largestSecretFile       = 4096
)

// Limits are the same for every receiver.
type Limits struct {
	// Backlog is how many events are kept, and Batch how many go in one request.
	Backlog, Batch int
	Timeout        time.Duration
}

// Settings are what a user has written.
type Settings struct {
	// Entries each have the form NAME.KEY=VALUE.
	Entries []string
	Limits
}

// DefaultSettings has no receiver.
func DefaultSettings() Settings {
	return Settings{Limits: Limits{Backlog: 100_000, Batch: 100, Timeout: 15 * time.Second}}
}

// Config is settings that have been checked. Its zero value has no receiver.
type Config struct {
	Limits
	// Leading, if set, is asked before each request. Once it is false, another node delivers the events.
	Leading   func() bool
	endpoints []endpoint
}

// endpoint is where a receiver's events go. Only its name may be shown.
type endpoint struct {
	name string
	url  *url.URL
	// keys each sign every request, so that a secret can be changed with no pause.
	keys [][]byte
}

// address leaves the user and the password out, so that it outlasts a change of those.
func (e endpoint) address() string {
	bare := *e.url
	bare.User = nil
	return fmt.Sprintf("%x", sha256.Sum256([]byte(bare.String())))[:16]
}

var entryForm = regexp.MustCompile(`(?s)^([\pL\pN_-]{1,64})\.([\w-]{1,20})=(.*)$`)

// Resolve checks the settings and reads the secrets. No error quotes a value, as that may be a secret in the wrong place.
func (s Settings) Resolve() (Config, error) {
	tables := map[string]map[string]string{}
	for i, entry := range s.Entries {
		parts := entryForm.FindStringSubmatch(entry)
		if parts == nil {
			return Config{}, &warehouse.InputError{Source: "webhooks", Reason: fmt.Sprintf(
				"entry %d is not NAME.url, NAME.secret_file or NAME.secret_env with a value; a name has letters, digits, - and _", i+1)}
		}
		name, key := parts[1], document.Fold(parts[2])
		if !slices.Contains([]string{"url", "secret_file", "secret_env"}, key) {
			return Config{}, &warehouse.InputError{Source: "webhooks." + name, Reason: fmt.Sprintf("unknown key %q; use url, and secret_file or secret_env", key)}
		}
		if tables[name] == nil {
			tables[name] = map[string]string{}
		}
		if _, twice := tables[name][key]; twice {
			return Config{}, &warehouse.InputError{Source: "webhooks." + name, Reason: key + " is given twice; each receiver needs a name of its own"}
		}
		tables[name][key] = strings.TrimSpace(parts[3])
	}
	config := Config{Limits: s.Limits}
	for _, name := range slices.Sorted(maps.Keys(tables)) {
		e, err := newEndpoint(name, tables[name])
		if err != nil {
			return Config{}, &warehouse.InputError{Source: "webhooks." + name, Reason: err.Error()}
		}
		config.endpoints = append(config.endpoints, e)
	}
	return config, nil
}

func newEndpoint(name string, table map[string]string) (endpoint, error) {
	address, err := url.Parse(table["url"])
	if err != nil || address.Scheme != "http" && address.Scheme != "https" || address.Hostname() == "" {
		return endpoint{}, errors.New("it needs a url such as https://wms.example/events, with any special characters of a password percent-encoded")
	}
	text, source, err := readSecrets(table["secret_file"], table["secret_env"])
	if err != nil {
		return endpoint{}, err
	}
	const advice = "; make one with: echo whsec_$(openssl rand -base64 32)"
	e := endpoint{name: name, url: address}
	for _, secret := range strings.Fields(strings.TrimPrefix(text, "\uFEFF")) {
		key, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(strings.TrimPrefix(secret, "whsec_"), "="))
		if err != nil || len(key) < shortestKey || len(key) > longestKey {
			return endpoint{}, fmt.Errorf("a secret in %s is not whsec_ and then %d to %d bytes in base64"+advice, source, shortestKey, longestKey)
		}
		e.keys = append(e.keys, key)
	}
	if len(e.keys) == 0 {
		return endpoint{}, errors.New("there is no secret in " + source + advice)
	}
	return e, nil
}

// readSecrets also returns what an error should call their source.
func readSecrets(path, variable string) (text, source string, err error) {
	switch {
	case path != "" && variable != "":
		return "", "", errors.New("give secret_file or secret_env, and not both")
	case variable != "":
		return os.Getenv(variable), "the variable that secret_env names", nil
	case path == "":
		return os.Getenv(SecretVariable), "$" + SecretVariable + " (it has no secret_file or secret_env)", nil
	}
	var data []byte
	file, err := os.Open(path)
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(file, largestSecretFile))
		err = cmp.Or(err, file.Close())
	}
	if withPath := (*fs.PathError)(nil); errors.As(err, &withPath) {
		err = fmt.Errorf("its secret_file cannot be read: %w", withPath.Err)
	}
	return string(data), "its secret_file", err
}
