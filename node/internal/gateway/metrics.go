package gateway

import (
	"path"

	"github.com/prometheus/client_golang/prometheus"

	"crest/node/internal/vda5050"
)

// The gateway's own reasons to leave a message out.
const (
	tooLarge       = "too_large"
	unknownVehicle = "unknown_vehicle"
	queueFull      = "queue_full"
)

// metrics have only constants as labels, never a sender's text.
type metrics struct {
	connected, vehicles prometheus.Gauge
	connections, unsent prometheus.Counter
	received, published map[string]prometheus.Counter
	rejected            *prometheus.CounterVec
}

func newMetrics(register func(prometheus.Collector)) *metrics {
	gauge := func(name, help string) prometheus.Gauge {
		g := prometheus.NewGauge(prometheus.GaugeOpts{Name: name, Help: help})
		register(g)
		return g
	}
	counters := func(name, help string, labels ...string) *prometheus.CounterVec {
		c := prometheus.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
		register(c)
		return c
	}
	m := &metrics{
		connected:   gauge("crest_mqtt_connected", "1 while the node commands vehicles through the broker, else 0."),
		vehicles:    gauge("crest_vda5050_vehicles", "Robots that are VDA 5050 vehicles."),
		connections: counters("crest_mqtt_connections_total", "Connections to the broker through which the node commanded.").WithLabelValues(),
		unsent:      counters("crest_mqtt_unsent_messages_total", "Messages that were dropped, as there was no connection or no room.").WithLabelValues(),
		received:    each(counters("crest_mqtt_received_messages_total", "Messages from the fleet's vehicles.", "topic"), heardTopics...),
		published:   each(counters("crest_mqtt_sent_messages_total", "Messages to vehicles.", "topic"), vda5050.TopicOrder, vda5050.TopicInstantActions),
		rejected:    counters("crest_mqtt_rejected_messages_total", "Messages from the broker that were not used.", "reason"),
	}
	each(m.rejected, tooLarge, unknownVehicle, queueFull, vda5050.Malformed, vda5050.Foreign, vda5050.Retained, vda5050.OutOfOrder)
	return m
}

// each starts a series for every label, so that its first rise shows.
func each(counters *prometheus.CounterVec, labels ...string) map[string]prometheus.Counter {
	series := map[string]prometheus.Counter{}
	for _, label := range labels {
		series[label] = counters.WithLabelValues(label)
	}
	return series
}

func (m *metrics) reject(reason string) { m.rejected.WithLabelValues(reason).Inc() }

func (m *metrics) sent(topic string) {
	if counter := m.published[path.Base(topic)]; counter != nil {
		counter.Inc()
	}
}
