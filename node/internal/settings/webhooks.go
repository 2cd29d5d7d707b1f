package settings

import (
	"time"

	"crest/node/internal/webhook"
)

// Webhooks is the settings of a node's webhooks. A secret itself is no setting, as flags and ROS parameters are public.
func Webhooks(config *webhook.Settings) Group {
	return Group{
		{
			Name: "webhooks", Kind: KindTable,
			Help: "receivers of events: NAME.url=URL, with NAME.secret_file=FILE or NAME.secret_env=VARIABLE (default: $" + webhook.SecretVariable + ")",
			// A URL may have credentials. So none is shown, and none is refused here, where the error would quote it.
			Get: func() string { return "" },
			Set: func(entry string) error {
				config.Entries = append(config.Entries, entry)
				return nil
			},
		},
		Int("webhook-backlog", "how many events are kept for a receiver that does not take them", &config.Backlog, 1, 1_000_000),
		Int("webhook-batch", "the most events in one request to a receiver", &config.Batch, 1, 1000),
		Duration("webhook-timeout", "how long a receiver may take to answer", &config.Timeout, 100*time.Millisecond),
	}
}
