package compute

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pced/pced/compute/internal/graph"
	"github.com/pced/pced/ted"
)

const unmeasured = "every route has a link that does not state its "

// metricAttributes holds what each metric adds up.
var metricAttributes = [...]LinkAttributes{
	ted.MetricTE: linkTEMetric | linkIGPMetric, ted.MetricIGP: linkIGPMetric, ted.MetricHops: 0,
	ted.MetricDelay: linkDelay, ted.MetricJitter: linkJitter,
}

func knownMetric(m ted.Metric) bool { return int(m) < len(metricAttributes) }

func attributesOf(m ted.Metric) LinkAttributes {
	if !knownMetric(m) {
		return ^LinkAttributes(0)
	}
	return metricAttributes[m]
}

var objectiveConstraint = constraint{
	task: "minimise a metric",
	validate: func(c *Constraints) error {
		if !knownMetric(c.Objective) {
			return fmt.Errorf("unknown objective %d", c.Objective)
		}
		return nil
	},
	equal: func(c, d *Constraints) bool { return c.Objective == d.Objective },
	reads: func(c *Constraints) LinkAttributes { return attributesOf(c.Objective) },
	prune: func(_ *job, m *member, open *graph.Mask) { open.CloseAll(m.metric.Unknown) },
	cause: OverBound, detail: func(m *member) string { return unmeasured + m.Objective.String() },
}

var boundConstraint = constraint{
	task: "keep to bounds",
	validate: func(c *Constraints) error {
		if slices.ContainsFunc(c.Bounds, func(b Bound) bool { return !knownMetric(b.Metric) }) {
			return errors.New("a bound is on an unknown metric")
		}
		return nil
	},
	equal: func(c, d *Constraints) bool { return slices.Equal(c.Bounds, d.Bounds) },
	reads: func(c *Constraints) (attributes LinkAttributes) {
		for _, b := range c.Bounds {
			attributes |= attributesOf(b.Metric)
		}
		return attributes
	},
	prune: func(_ *job, m *member, open *graph.Mask) {
		for _, b := range m.Bounds {
			open.CloseAll(m.graph.Metric(b.Metric).Unknown)
		}
	},
	cause: OverBound, detail: (*member).unmeasuredBounds,
	bound: (*job).boundMetrics, explain: (*job).explainBounds,
}

// lossTolerance, in percent, forgives the rounding of a bound that arrived as
// a float32. It is far below the step of an advertised loss.
const lossTolerance = 1e-7

var lossConstraint = constraint{
	task:     "bound loss",
	validate: func(c *Constraints) error { return checkPercent(c.MaxLoss) },
	equal:    func(c, d *Constraints) bool { return c.MaxLoss == d.MaxLoss },
	reads:    reading(linkLoss),
	prune:    func(_ *job, m *member, open *graph.Mask) { open.CloseAll(m.graph.Metric(graph.Loss).Unknown) },
	cause:    OverBound, detail: saying(unmeasured + "loss"),
	bound: func(_ *job, m *member) {
		if most := m.MaxLoss.Value + lossTolerance; most < 100 {
			m.query.Bounds = append(m.query.Bounds, graph.Bound{Weights: m.graph.Metric(graph.Loss), Max: graph.LossWeight(most)})
		}
	},
	explain: func(j *job, m *member, open *graph.Mask) *NoPath {
		if j.least(m, graph.Loss, open) > graph.LossWeight(m.MaxLoss.Value+lossTolerance) {
			return &NoPath{OverBound, fmt.Sprintf("every route loses more than %.6g%%", m.MaxLoss.Value)}
		}
		return nil
	},
}

func (j *job) boundMetrics(m *member) {
	for _, b := range m.Bounds {
		m.addBound(graph.Bound{Weights: m.graph.Metric(b.Metric), Max: min(b.Max, graph.Unlimited-1)})
	}
}

// addBound keeps the tightest bound on each metric.
func (m *member) addBound(bound graph.Bound) {
	if k := slices.IndexFunc(m.query.Bounds, func(o graph.Bound) bool { return o.Weights == bound.Weights }); k >= 0 {
		m.query.Bounds[k].Max = min(m.query.Bounds[k].Max, bound.Max)
	} else {
		m.query.Bounds = append(m.query.Bounds, bound)
	}
}

func (m *member) unmeasuredBounds() string {
	var metrics []string
	for _, b := range m.Bounds {
		if len(m.graph.Metric(b.Metric).Unknown) > 0 && !slices.Contains(metrics, b.Metric.String()) {
			metrics = append(metrics, b.Metric.String())
		}
	}
	return unmeasured + strings.Join(metrics, " or ")
}

// explainBounds blames a bound that no route keeps, and tells how near one gets.
func (j *job) explainBounds(m *member, open *graph.Mask) *NoPath {
	for _, b := range m.Bounds {
		if best := j.least(m, b.Metric, open); best > b.Max {
			return &NoPath{OverBound, fmt.Sprintf("no route keeps the bound %s; the best has %s", b.inWords(), amount(b.Metric, best))}
		}
	}
	return nil
}

// least returns the lowest sum of a metric over the open arcs.
func (j *job) least(m *member, metric ted.Metric, open *graph.Mask) uint64 {
	route, _ := j.find(graph.Query{From: m.From, To: m.To, Objective: m.graph.Metric(metric), Once: true}, open)
	return route.Cost
}

func (m *member) boundsInWords() string {
	var words []string
	for _, b := range m.Bounds {
		words = append(words, b.inWords())
	}
	if m.MaxLoss.Valid {
		words = append(words, fmt.Sprintf("loss <= %.6g%%", m.MaxLoss.Value))
	}
	return strings.Join(words, ", ")
}

func (b Bound) inWords() string { return fmt.Sprintf("%v <= %s", b.Metric, amount(b.Metric, b.Max)) }

func amount(metric ted.Metric, value uint64) string {
	switch {
	case metric != ted.MetricDelay && metric != ted.MetricJitter:
		return fmt.Sprint(value)
	case value < 1000:
		return fmt.Sprintf("%d µs", value)
	}
	return strconv.FormatFloat(float64(value)/1000, 'f', -1, 64) + " ms"
}
