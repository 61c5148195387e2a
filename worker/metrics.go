package worker

import (
	"net/http"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/sleepfold/sleepfold/activities"
	"github.com/sleepfold/sleepfold/experiments"
)

// Metrics serves a worker's figures to Prometheus. None names a recording.
type Metrics struct {
	http.Handler
	tasks         *prometheus.CounterVec
	seconds       *prometheus.HistogramVec
	faults        prometheus.Counter
	cores, memory prometheus.Gauge
	room          atomic.Pointer[activities.Room]
}

// NewMetrics returns the metrics of a worker that has done nothing yet.
func NewMetrics() *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	add := promauto.With(registry)
	m := &Metrics{
		Handler: promhttp.HandlerFor(registry, promhttp.HandlerOpts{}),
		tasks:   add.NewCounterVec(prometheus.CounterOpts{Name: "sleepfold_tasks_total", Help: "Tasks by what became of them."}, []string{"phase", "outcome"}),
		seconds: add.NewHistogramVec(prometheus.HistogramOpts{
			Name: "sleepfold_task_seconds", Help: "Time to compute a task.", Buckets: prometheus.ExponentialBuckets(0.001, 4, 14),
		}, []string{"phase"}),
		faults: add.NewCounter(prometheus.CounterOpts{Name: "sleepfold_faults_total", Help: "Tries that met a full disk or a server that was away."}),
		cores:  add.NewGauge(prometheus.GaugeOpts{Name: "sleepfold_cores", Help: "Cores that the worker may use."}),
		memory: add.NewGauge(prometheus.GaugeOpts{Name: "sleepfold_memory_bytes", Help: "Memory that the worker may use."}),
	}
	m.room.Store(activities.NewRoom(0, 0))
	add.NewGaugeFunc(prometheus.GaugeOpts{Name: "sleepfold_cores_in_use", Help: "Cores given to the tasks under way."},
		func() float64 { cores, _ := m.room.Load().InUse(); return float64(cores) })
	add.NewGaugeFunc(prometheus.GaugeOpts{Name: "sleepfold_memory_in_use_bytes", Help: "Memory set aside for the tasks under way."},
		func() float64 { _, memory := m.room.Load().InUse(); return float64(memory) })
	return m
}

func (m *Metrics) watch(self experiments.Worker, room *activities.Room) {
	if m != nil {
		m.cores.Set(float64(self.Cores))
		m.memory.Set(float64(self.Memory))
		m.room.Store(room)
	}
}

func (m *Metrics) count(event activities.Event) {
	switch {
	case m == nil:
	case event.Outcome == activities.Delayed:
		m.faults.Inc()
	case event.Outcome == activities.Computed:
		m.seconds.WithLabelValues(string(event.Phase)).Observe(event.Took.Seconds())
		fallthrough
	case event.Task != "":
		m.tasks.WithLabelValues(string(event.Phase), string(event.Outcome)).Inc()
	}
}
