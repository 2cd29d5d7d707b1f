package cli

import (
	"context"
	"fmt"
	"time"

	"crest/node/internal/service"
	"crest/node/internal/wait"
)

// givingWayAfter is longer than nodes differ in finding a broker that is back, and than a standby that has lost it is still counted.
const givingWayAfter = 6 * time.Second

// watchBroker learns whether this node could command the vehicles, also while it is a standby.
func (c *candidate) watchBroker(ctx context.Context) {
	broker := c.vehicles.config.Broker
	if broker == nil {
		return
	}
	broker.Watch(ctx, func(away error) {
		if c.hindered.Store(away != nil); away == nil {
			c.log.Info(fmt.Sprintf("this node can reach the MQTT broker %s again", broker))
			return
		}
		c.log.Warn(service.Printable(fmt.Sprintf("this node cannot reach the MQTT broker %s (%v), so it leaves the lead to any that can", broker, away)))
	})
}

// giveWay ends a term, by resign, in which this node has no broker while a standby has one.
func (c *candidate) giveWay(ctx context.Context, resign func()) {
	for since := time.Now(); ctx.Err() == nil; wait.For(ctx, lookPeriod) {
		if !c.hindered.Load() || c.cluster.Standbys() == 0 {
			since = time.Now()
		} else if time.Since(since) >= givingWayAfter {
			c.log.Warn("handing over to a standby that can reach the MQTT broker")
			resign()
		}
	}
}
