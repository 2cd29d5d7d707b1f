package webhook

import "github.com/prometheus/client_golang/prometheus"

var series = []struct {
	description *prometheus.Desc
	kind        prometheus.ValueType
	value       func(*Queue, *receiver) int
}{
	{
		byReceiver("crest_webhook_waiting_events", "Events that a receiver has yet to acknowledge."),
		prometheus.GaugeValue, func(q *Queue, r *receiver) int { return len(q.after(r.place.After)) },
	},
	{
		byReceiver("crest_webhook_failing", "1 while a receiver has the alarm webhook_failed."),
		prometheus.GaugeValue, func(_ *Queue, r *receiver) int {
			if r.alarm == nil {
				return 0
			}
			return 1
		},
	},
	{
		byReceiver("crest_webhook_delivered_events_total", "Events that a receiver has acknowledged."),
		prometheus.CounterValue, func(_ *Queue, r *receiver) int { return r.delivered },
	},
	{
		byReceiver("crest_webhook_dropped_events_total", "Events that left a full backlog before a receiver acknowledged them."),
		prometheus.CounterValue, func(_ *Queue, r *receiver) int { return r.dropped },
	},
	{
		byReceiver("crest_webhook_failed_requests_total", "Requests that a receiver did not acknowledge."),
		prometheus.CounterValue, func(_ *Queue, r *receiver) int { return r.failures },
	},
}

func byReceiver(name, help string) *prometheus.Desc {
	return prometheus.NewDesc(name, help, []string{"receiver"}, nil)
}

// Describe is half of prometheus.Collector.
func (q *Queue) Describe(out chan<- *prometheus.Desc) {
	for _, s := range series {
		out <- s.description
	}
}

// Collect is the other half. It holds no lock while it waits for the scrape.
func (q *Queue) Collect(out chan<- prometheus.Metric) {
	for _, r := range q.receivers {
		for _, s := range series {
			q.mutex.Lock()
			value := s.value(q, r)
			q.mutex.Unlock()
			out <- prometheus.MustNewConstMetric(s.description, s.kind, float64(value), r.name)
		}
	}
}
