// Package metrics gives the Temporal SDK's metrics to Prometheus.
package metrics

import (
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"go.temporal.io/sdk/client"
)

const help = "A metric of the Temporal Go SDK."

// labels are the tags that are kept. Prometheus needs the same ones on every sample of a metric.
var labels = []string{"namespace", "task_queue", "workflow_type", "activity_type", "worker_type", "poller_type", "operation", "status_code"}

type families struct {
	mu       sync.Mutex
	factory  promauto.Factory
	counters map[string]*prometheus.CounterVec
	gauges   map[string]*prometheus.GaugeVec
	timers   map[string]*prometheus.HistogramVec
}

type handler struct {
	*families
	values []string
}

// New returns a handler for a Temporal client, and the page that Prometheus scrapes.
func New() (client.MetricsHandler, http.Handler) {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	all := &families{
		factory: promauto.With(registry), counters: map[string]*prometheus.CounterVec{},
		gauges: map[string]*prometheus.GaugeVec{}, timers: map[string]*prometheus.HistogramVec{},
	}
	return handler{all, make([]string, len(labels))}, promhttp.HandlerFor(registry, promhttp.HandlerOpts{})
}

func (h handler) WithTags(tags map[string]string) client.MetricsHandler {
	h.values = slices.Clone(h.values)
	for i, label := range labels {
		if value, given := tags[label]; given {
			h.values[i] = value
		}
	}
	return h
}

func family[Vec any](f *families, known map[string]*Vec, name string, create func() *Vec) *Vec {
	f.mu.Lock()
	defer f.mu.Unlock()
	if known[name] == nil {
		known[name] = create()
	}
	return known[name]
}

type (
	counter struct{ metric prometheus.Counter }
	gauge   struct{ metric prometheus.Gauge }
	timer   struct{ metric prometheus.Observer }
)

func (c counter) Inc(by int64)            { c.metric.Add(float64(by)) }
func (g gauge) Update(value float64)      { g.metric.Set(value) }
func (t timer) Record(took time.Duration) { t.metric.Observe(took.Seconds()) }

func (h handler) Counter(name string) client.MetricsCounter {
	return counter{family(h.families, h.counters, name, func() *prometheus.CounterVec {
		return h.factory.NewCounterVec(prometheus.CounterOpts{Name: name + "_total", Help: help}, labels)
	}).WithLabelValues(h.values...)}
}

func (h handler) Gauge(name string) client.MetricsGauge {
	return gauge{family(h.families, h.gauges, name, func() *prometheus.GaugeVec {
		return h.factory.NewGaugeVec(prometheus.GaugeOpts{Name: name, Help: help}, labels)
	}).WithLabelValues(h.values...)}
}

func (h handler) Timer(name string) client.MetricsTimer {
	return timer{family(h.families, h.timers, name, func() *prometheus.HistogramVec {
		buckets := prometheus.ExponentialBuckets(0.005, 4, 11)
		return h.factory.NewHistogramVec(prometheus.HistogramOpts{Name: name + "_seconds", Help: help, Buckets: buckets}, labels)
	}).WithLabelValues(h.values...)}
}
