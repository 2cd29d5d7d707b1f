package access

import (
	"bytes"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"crest/node/internal/actor"
	"crest/node/internal/document"
)

const (
	fileVersion = 1
	fileBytes   = 1 << 20
	// secretPrefix lets people and scanners tell what a leaked token is.
	secretPrefix = "crest_"
)

// Token is an entry of the file of named tokens.
type Token struct {
	Identity `yaml:",inline"`
	// Digest is the SHA-256 of the secret, in lower-case hex. A secret has 130 random bits, so a slow hash would add nothing.
	Digest string `json:"sha256" yaml:"sha256"`
}

func digest(secret string) string {
	sum := sha256.Sum256([]byte(secret))
	return hex.EncodeToString(sum[:])
}

// NewToken checks an identity as the file's reader would, and makes a secret for it.
func NewToken(name, role string, stations []string) (token Token, secret string, err error) {
	secret = secretPrefix + rand.Text()
	word := func(key, text string) document.Node {
		return document.Node{Kind: document.Scalar, IsString: true, Key: key, Text: text}
	}
	list := document.Node{Kind: document.List, Key: "stations"}
	for _, station := range stations {
		list.Items = append(list.Items, word("station", station))
	}
	token, err = readToken(document.Node{Kind: document.Map, Items: []document.Node{
		word("name", name), word("role", role), word("sha256", digest(secret)), list,
	}})
	return token, secret, err
}

// ReadFile returns the tokens of a file.
func ReadFile(path string, decoder document.Decoder) ([]Token, error) {
	data, err := document.ReadFile(path, fileBytes)
	if err != nil {
		return nil, err
	}
	return parseFile(path, data, decoder)
}

func parseFile(path string, data []byte, decoder document.Decoder) ([]Token, error) {
	text, err := decoder.Decode(path, data)
	if err != nil {
		return nil, err
	}
	root, err := document.Parse(path, text)
	if err != nil {
		return nil, err
	}
	// A file that an editor has just emptied must not pass for one with no tokens.
	if !root.Has("version") || !root.Has("tokens") {
		return nil, document.Place{File: path}.Errorf("a file of tokens needs the keys version and tokens; crest token add writes one")
	}
	fields, err := root.Fields("a file of tokens", "version", "tokens")
	if err != nil {
		return nil, err
	}
	if err := fields["version"].CheckVersion(fileVersion); err != nil {
		return nil, err
	}
	return readTokens(fields["tokens"])
}

func readTokens(list document.Node) ([]Token, error) {
	items, err := list.List()
	if err != nil {
		return nil, err
	}
	tokens, names, digests := []Token{}, map[string]int{}, map[string]int{}
	for _, item := range items {
		token, err := readToken(item)
		if err != nil {
			return nil, err
		}
		if line, twice := names[token.Name]; twice {
			return nil, item.Errorf("the name %q is also on line %d", token.Name, line)
		}
		if line, twice := digests[token.Digest]; twice {
			return nil, item.Errorf("%q has the same sha256 as the token on line %d", token.Name, line)
		}
		tokens, names[token.Name], digests[token.Digest] = append(tokens, token), item.Line, item.Line
	}
	return tokens, nil
}

func readToken(item document.Node) (token Token, err error) {
	fields, err := item.Fields("a token", "name", "role", "stations", "sha256")
	if err != nil {
		return Token{}, err
	}
	if token.Name, err = fields["name"].Name(); err != nil {
		return Token{}, err
	}
	if folded := strings.ToLower(token.Name); slices.Contains([]string{actor.Local, actor.SingleToken, actor.ROS}, folded) || strings.HasPrefix(folded, personPrefix) {
		return Token{}, fields["name"].Errorf("the name %q is kept for callers that have no named token; choose another", token.Name)
	}
	if token.Role, err = ParseRole(strings.ToLower(strings.TrimSpace(fields["role"].Text))); err != nil {
		return Token{}, fields["role"].Errorf("%v", err)
	}
	token.Digest = strings.ToLower(strings.TrimSpace(fields["sha256"].Text))
	// The value is not quoted, as it may be a secret that was pasted here.
	if sum, err := hex.DecodeString(token.Digest); err != nil || len(sum) != sha256.Size {
		return Token{}, fields["sha256"].Errorf("the sha256 of %q should be 64 hexadecimal digits: the token's digest, and not the token", token.Name)
	}
	token.Stations, err = readStations(fields["stations"], token.Role)
	return token, err
}

func readStations(list document.Node, role Role) (stations []string, err error) {
	items, err := list.List()
	if err != nil {
		return nil, err
	}
	if len(items) > 0 && role != Viewer {
		return nil, list.Errorf("only a viewer has stations; an %s may release at every one, and do more", role)
	}
	for _, item := range items {
		station, err := item.Name()
		if err != nil {
			return nil, err
		}
		stations = append(stations, station)
	}
	return stations, nil
}

// Format returns the text of a file with these tokens: JSON if its name says so, and otherwise YAML.
func Format(path string, tokens []Token) ([]byte, error) {
	file := struct {
		Version int     `json:"version"`
		Tokens  []Token `json:"tokens"`
	}{fileVersion, append([]Token{}, tokens...)}
	text := bytes.NewBufferString("# crest token add and crest token remove rewrite this file, and keep no comments.\n")
	var err error
	if document.HasExtension(path, ".json") {
		text.Reset()
		encoder := json.NewEncoder(text)
		encoder.SetIndent("", "  ")
		err = encoder.Encode(file)
	} else {
		encoder := yaml.NewEncoder(text)
		encoder.SetIndent(2)
		err = errors.Join(encoder.Encode(file), encoder.Close())
	}
	if text.Len() > fileBytes {
		return nil, fmt.Errorf("too many tokens: %w", document.TooLarge(path, fileBytes))
	}
	return text.Bytes(), err
}
