package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"crest/node/fleet"
	"crest/node/internal/client"
	"crest/node/internal/etcdstore"
	"crest/node/internal/role"
	"crest/node/internal/service"
	"crest/node/internal/settings"
	"crest/node/internal/wait"
	"crest/node/web"
	"crest/planner/warehouse"
)

const (
	// lookPeriod is how often a standby asks who leads.
	lookPeriod = 250 * time.Millisecond
	// restTime follows a lost term, so that a healthy standby is elected first.
	restTime = 500 * time.Millisecond
)

// electionSettings are those of a node whose store is in etcd.
type electionSettings struct {
	Etcd      etcdstore.Config
	Advertise string
}

func (s *electionSettings) group() settings.Group {
	return append(settings.Etcd(&s.Etcd), settings.Text("advertise",
		"URL or HOST:PORT that standbys give for this node while it leads (default: that of --listen, with the host's name for 0.0.0.0)", &s.Advertise))
}

// robotLink is how the terms of a node reach its robots.
type robotLink interface {
	// clock is nil for the wall clock.
	clock() func() time.Duration
	// claim fails if a node of another store has the robots. It comes before a term changes the site.
	claim(ctx context.Context, store uint64, leading func() bool, takeover bool) error
	run(context.Context, *fleetNode) error
	// withdraw undoes claim and run, if the node is to go on.
	withdraw()
}

// directLink serves simulated robots and vehicles, which each term reaches by itself.
type directLink struct{}

func (directLink) clock() func() time.Duration                            { return nil }
func (directLink) claim(context.Context, uint64, func() bool, bool) error { return nil }
func (directLink) withdraw()                                              {}

func (directLink) run(ctx context.Context, n *fleetNode) error {
	if n.simulated != nil {
		return n.runSimulated(ctx, nil)
	}
	return n.run(ctx, func([]fleet.Dispatch) {})
}

// candidate is a node that shares its store, and is by turns the leader and a standby.
type candidate struct {
	*host
	link    robotLink
	cluster *etcdstore.Cluster
	address string
	role    role.Role
	// terms is nil if there is no server.
	terms *web.Terms
	file  siteFile
	// succeeds is true once another node has been seen to lead, and led once this one has claimed the robots.
	succeeds, led bool
	// fresh is true from --fresh until the first term.
	fresh bool
	// hindered is true while the vehicles' broker is out of reach.
	hindered atomic.Bool
}

// runElected runs a node whose store is in etcd, until ctx ends or it meets a fault that another term would meet too.
func runElected(ctx context.Context, scenario *warehouse.Scenario, scenarioPath string, s nodeSettings, log *slog.Logger, link robotLink) (err error) {
	c := &candidate{link: link, file: dateSite(scenario, scenarioPath, s.Encoding)}
	s.Election.Etcd.URL, s.Election.Etcd.Log, s.Election.Etcd.Hindered = s.Store.Path, log, c.hindered.Load
	if c.cluster, err = etcdstore.Dial(s.Election.Etcd); err != nil {
		return err
	}
	defer func() { _ = c.cluster.Close() }()
	if c.host, err = openHost(scenario, scenarioPath, s, log); err != nil {
		return err
	}
	defer c.close()
	if c.address, err = c.advertised(); err != nil {
		return err
	}
	c.role.Series, c.role.Standbys = c.cluster.Collectors(), c.cluster.StandbyAddresses

	ctx, stop := context.WithCancel(ctx)
	var serving sync.WaitGroup
	var serveErr error
	if c.server != nil {
		c.announce()
		c.terms = c.server.Terms(&c.role)
		serving.Go(func() {
			defer stop()
			serveErr = c.terms.Serve(ctx)
		})
	}
	serving.Go(func() { c.watchBroker(ctx) })
	err = c.takeTurns(ctx)
	stop()
	serving.Wait()
	return errors.Join(err, serveErr, c.contact)
}

// advertised is what every standby will show, to anyone who asks.
func (h *host) advertised() (string, error) {
	given := h.settings.Election.Advertise
	if given == "" && h.server != nil {
		return h.server.Advertised(), nil
	} else if given == "" {
		name, _ := os.Hostname()
		return fmt.Sprintf("%s (process %d, which serves no HTTP)", cmp.Or(name, "another host"), os.Getpid()), nil
	}
	if h.settings.HTTP.CertificateFile != "" && !etcdstore.IsAddress(given) {
		given = "https://" + given
	}
	address, err := client.ParseAddress(given)
	if parsed, _ := url.Parse(address); err != nil || parsed.User != nil {
		return "", usageError("--advertise should be HOST:PORT, or an http or https URL with no user or password")
	}
	return address, nil
}

// takeTurns stands by and leads until ctx ends.
func (c *candidate) takeTurns(ctx context.Context) (err error) {
	if c.settings.Store.Fresh {
		err = c.startFresh(ctx)
	}
	for err == nil && ctx.Err() == nil {
		var term *etcdstore.Term
		if term, err = c.campaign(ctx); err == nil {
			err = c.serveTerm(ctx, term)
		}
	}
	if errors.Is(err, context.Canceled) {
		return nil
	}
	return err
}

// campaign waits to be elected, and meanwhile keeps track of who leads.
func (c *candidate) campaign(ctx context.Context) (*etcdstore.Term, error) {
	var looking sync.WaitGroup
	defer looking.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	looking.Go(func() {
		for ; ctx.Err() == nil; wait.For(ctx, lookPeriod) {
			leader, err := c.cluster.Leader(ctx)
			if leader == c.address {
				// That is an earlier term or process of this node.
				leader = ""
			}
			c.succeeds = c.succeeds || leader != ""
			if ctx.Err() == nil && c.role.Observe(leader, err == nil) && (leader != "" || err != nil) {
				c.log.Info(service.Printable(c.role.Status().Explain()))
			}
		}
	})
	return c.cluster.Campaign(ctx, c.address)
}

// serveTerm leads until ctx or the term ends, and then hands over. The loss of a term is no error.
func (c *candidate) serveTerm(ctx context.Context, term *etcdstore.Term) error {
	c.log.Info("this node leads", "term", term.Number())
	err := c.lead(ctx, term)
	c.role.End()
	lost := term.Err()
	if lost != nil {
		c.log.Error(lost.Error() + "; robots stop at the ends of their clearances until a node leads again")
	}
	// A process that ends withdraws only after the handover, as its link closes.
	if ctx.Err() == nil {
		c.link.withdraw()
	}
	// After a lost term etcd is likely away, and a shutdown would only wait for it.
	if lost == nil || ctx.Err() == nil {
		if failure := term.Resign(); failure != nil && lost == nil {
			c.log.Warn(failure.Error() + "; a standby takes over when the lease has run out")
		}
	}
	if err != nil && !isAnyOf(err, etcdstore.ErrLost, service.ErrUnsaved, context.Canceled) {
		return err
	}
	if lost == nil && errors.Is(err, service.ErrUnsaved) {
		c.log.Error(err.Error())
	}
	wait.For(ctx, restTime)
	return nil
}

// lead starts the fleet from the store, as after a restart, and runs it until ctx or the term ends.
func (c *candidate) lead(ctx context.Context, term *etcdstore.Term) error {
	ctx, stop := during(ctx, term)
	defer stop()
	go c.giveWay(ctx, stop)
	note, err := c.claim(ctx, term)
	if err != nil {
		return err
	}
	n := &fleetNode{host: c.host, lead: leadership{Fence: term.Fence, Leading: term.Leading, Store: note.ID}}
	if n.store, n.site, err = c.openStore(term, note); err != nil {
		return err
	}
	if err := n.build(c.link.clock()); err != nil {
		return err
	}
	for _, series := range c.role.Collectors() {
		n.Service.Metrics().Register(series)
	}
	if c.terms != nil {
		n.serve = func(ctx context.Context, node *service.Service) error {
			c.terms.Lead(ctx, node)
			return nil
		}
	}
	c.role.Begin(term.Number(), term.Leading, n.site != c.file.scenario)
	return c.link.run(ctx, n)
}

// claim takes the robots for the term's store, and returns that store's note.
func (c *candidate) claim(ctx context.Context, term *etcdstore.Term) (etcdstore.Note, error) {
	note, err := term.Note()
	if err == nil {
		err = c.link.claim(ctx, note.ID, term.Leading, c.succeeds || c.led)
	}
	c.led = c.led || err == nil
	return note, err
}

// during returns a context that also ends with a term.
func during(ctx context.Context, term *etcdstore.Term) (context.Context, context.CancelFunc) {
	ctx, stop := context.WithCancel(ctx)
	go func() {
		select {
		case <-term.Lost():
			stop()
		case <-ctx.Done():
		}
	}()
	return ctx, stop
}

func isAnyOf(err error, targets ...error) bool {
	return slices.ContainsFunc(targets, func(target error) bool { return errors.Is(err, target) })
}
