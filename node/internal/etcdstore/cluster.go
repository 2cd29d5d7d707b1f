package etcdstore

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync/atomic"
	"time"

	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"

	"crest/node/internal/records"
	"crest/node/internal/sites"
)

// The keys of a store, which follow "/PREFIX/@". No prefix has an @, so no store has keys among another's.
const (
	leaderKey   = "leader"
	beatKey     = "beat"
	stepKey     = "step"
	standbyKeys = "standby/"
	dataKeys    = "data/"
	// These are outside the data, so that a takeover and a backup need not read them.
	historyKeys = "history/"
	pageKeys    = historyKeys + "tail/"
	segmentKeys = historyKeys + "segment/"
)

// patience is how long a command waits for an etcd that is out of reach.
const patience = 10 * time.Second

// limits are the same for every store. Only tests have others.
type limits struct {
	// entry and chunk are sizes in bytes, well within the 1.5 MiB that etcd takes in one request.
	entry, chunk int
	// A snapshot is due when the log has so many entries, or more bytes than both this and the last snapshot.
	logEntries uint64
	logBytes   int
	// standbyWait is how long a command waits for the key of a standby that may have died.
	standbyWait time.Duration
}

func defaultLimits() limits {
	return limits{entry: 512 << 10, chunk: 256 << 10, logEntries: 5000, logBytes: 1 << 20, standbyWait: 2 * standbyTTL}
}

// Cluster is one store in etcd. It is safe for concurrent use.
type Cluster struct {
	address   address
	config    Config
	log       *slog.Logger
	members   []*member
	preferred atomic.Int32
	// term is the latest that this node has won.
	term    atomic.Pointer[Term]
	limits  limits
	metrics *metrics
}

// Dial checks the settings, and does not wait for etcd. Bad ones give a *warehouse.InputError.
func Dial(config Config) (*Cluster, error) {
	a, err := parseAddress(config.URL)
	if err != nil {
		return nil, err
	}
	security, err := config.security(a)
	if err != nil {
		return nil, err
	}
	password, err := config.password()
	if err != nil {
		return nil, err
	}
	config.TTL = cmp.Or(config.TTL, defaultTTL)
	c := &Cluster{address: a, config: config, log: cmp.Or(config.Log, slog.New(slog.DiscardHandler)), limits: defaultLimits()}
	c.metrics = newMetrics(c)
	for _, address := range a.members {
		m, err := dialMember(address, security, config.User, password)
		if err != nil {
			return nil, errors.Join(c.failure("open", err), c.Close())
		}
		c.members = append(c.members, m)
	}
	return c, nil
}

// Close ends the connections. Resign first, or the next leader has to wait for the lease to run out.
func (c *Cluster) Close() (err error) {
	if t := c.term.Load(); t != nil {
		t.end(errResigned)
	}
	for _, m := range c.members {
		err = errors.Join(err, m.client.Close())
	}
	return err
}

// String is the store's address, which holds no secret.
func (c *Cluster) String() string { return c.address.String() }

func (c *Cluster) key(name string) string { return c.address.key(name) }

func (a address) key(name string) string { return "/" + a.prefix + "/@" + name }

func (c *Cluster) failure(verb string, err error) error {
	if err == nil {
		return nil
	}
	if errors.Is(err, rpctypes.ErrPermissionDenied) {
		err = fmt.Errorf("%w; the user needs to read and write all keys that begin with /%s/", err, c.address.prefix)
	}
	return fmt.Errorf("cannot %s the store %s: %w", verb, c, err)
}

// Read returns what the store holds at one moment, and its mark if it has one. It writes nothing, so a leader may be at work.
func (c *Cluster) Read(ctx context.Context) (sites.Contents, *records.Mark, error) {
	limited, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	stored, err := c.load(limited)
	if err != nil {
		return sites.Contents{}, nil, c.failure("read", cmp.Or(ctx.Err(), err))
	}
	contents, err := stored.table.contents()
	return contents, stored.head.Mark, c.failure("read", err)
}
