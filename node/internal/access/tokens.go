package access

import (
	"bytes"
	"context"
	"log/slog"
	"slices"
	"strings"
	"sync"
	"time"

	"crest/node/internal/document"
)

// rereadPeriod is how often the file is read. Reading, unlike a watch, also follows links, renames and network disks.
const rereadPeriod = 500 * time.Millisecond

// tokenFile is the named tokens of a running node. Only watch reads the disk, so one that hangs stops no known token.
type tokenFile struct {
	path    string
	decoder document.Decoder
	log     *slog.Logger
	// hurry asks watch to read the file now, and then to close the channel that was sent.
	hurry chan chan struct{}
	// good is the text that grants came from.
	good []byte

	mutex sync.Mutex
	// grants are by digest, so the time that a search takes tells nothing about a secret.
	grants map[string]revocable
	fault  string
}

// revocable is a grant with the means to end it.
type revocable struct {
	Grant
	revoke context.CancelFunc
}

func openTokenFile(path string, decoder document.Decoder, log *slog.Logger) (*tokenFile, error) {
	f := &tokenFile{path: path, decoder: decoder, log: log, hurry: make(chan chan struct{})}
	return f, f.load()
}

func (f *tokenFile) watch(ctx context.Context) {
	ticker := time.NewTicker(rereadPeriod)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
			f.reload()
		case done := <-f.hurry:
			f.reload()
			close(done)
		}
	}
}

func (f *tokenFile) reload() {
	fault := ""
	if err := f.load(); err != nil {
		fault = "the tokens that were last read stay in force, as their file cannot be used: " + err.Error()
	}
	f.mutex.Lock()
	before := f.fault
	f.fault = fault
	f.mutex.Unlock()
	if fault != before && fault != "" {
		f.log.Error(fault)
	} else if fault != before {
		f.log.Info("the file of tokens can be used again")
	}
}

func (f *tokenFile) load() error {
	data, err := document.ReadFile(f.path, fileBytes)
	if err != nil || f.good != nil && bytes.Equal(data, f.good) {
		return err
	}
	tokens, err := parseFile(f.path, data, f.decoder)
	if err != nil {
		return err
	}
	f.good = data
	f.replace(tokens)
	f.log.Info("read " + document.Count(len(tokens), "named token") + " from " + f.path)
	return nil
}

// replace revokes each grant whose token is gone or changed, and leaves the others be.
func (f *tokenFile) replace(tokens []Token) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	grants := make(map[string]revocable, len(tokens))
	for _, token := range tokens {
		if old, known := f.grants[token.Digest]; known && old.Name == token.Name && old.Role == token.Role && slices.Equal(old.Stations, token.Stations) {
			grants[token.Digest] = old
			delete(f.grants, token.Digest)
			continue
		}
		life, revoke := context.WithCancel(context.Background())
		grants[token.Digest] = revocable{Grant{Identity: token.Identity, life: life}, revoke}
	}
	for _, old := range f.grants {
		old.revoke()
	}
	f.grants = grants
}

// find has the file read again before it refuses a token, so that a script can use one as soon as it is added.
func (f *tokenFile) find(ctx context.Context, secret string) (Grant, bool) {
	if grant, known := f.lookUp(secret); known || !strings.HasPrefix(secret, secretPrefix) {
		return grant, known
	}
	ctx, cancel := context.WithTimeout(ctx, 2*rereadPeriod)
	defer cancel()
	done := make(chan struct{})
	select {
	case f.hurry <- done:
	case <-ctx.Done():
	}
	select {
	case <-done:
	case <-ctx.Done():
	}
	return f.lookUp(secret)
}

func (f *tokenFile) lookUp(secret string) (Grant, bool) {
	key := digest(secret)
	f.mutex.Lock()
	defer f.mutex.Unlock()
	found, known := f.grants[key]
	return found.Grant, known
}
