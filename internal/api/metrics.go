package api

import (
	"cmp"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/pced/pced/internal/controller/view"
	"github.com/pced/pced/internal/controller/whatif"
	"github.com/pced/pced/ted"
)

// loadSteps are the percentages by which link directions are counted.
var loadSteps = [...]int{50, 80, 90}

// A sweptLoad is what the metrics keep of a sweep.
type sweptLoad struct {
	fullest float64 // as a share of its capacity
	unix    int64
}

func (s *Server) noteSweep(loads whatif.Loads) {
	swept := &sweptLoad{unix: time.Now().Unix()}
	if len(loads.Links) > 0 && loads.Links[0].Percent != nil {
		swept.fullest = *loads.Links[0].Percent / 100
	}
	s.swept.Store(swept)
}

// collect reads the gauges that are worked out from the views.
func (s *Server) collect(out chan<- prometheus.Metric) {
	gauge := func(name, help string, labels prometheus.Labels, value float64) {
		out <- prometheus.MustNewConstMetric(prometheus.NewDesc(name, help, nil, labels), prometheus.GaugeValue, value)
	}
	state := s.state()
	v := view.Of(state)
	var fullest float64
	var over [len(loadSteps)]float64
	for a := ted.ArcID(0); state.Snapshot != nil && state.DB.Books() && int(a) < 2*state.Snapshot.NumLinks(); a++ {
		load, _ := state.DB.Load(a)
		share := v.Share(a, load)
		fullest = max(fullest, share)
		for i, percent := range loadSteps {
			if 100*share > float64(percent) {
				over[i]++
			}
		}
	}
	gauge("pced_link_booked_ratio_max", "The share of its capacity that is booked on the fullest link direction.", nil, fullest)
	for i, percent := range loadSteps {
		gauge("pced_links_booked_over", "Link directions that are booked over some percent.", prometheus.Labels{"percent": strconv.Itoa(percent)}, over[i])
	}
	swept := cmp.Or(s.swept.Load(), new(sweptLoad))
	gauge("pced_sweep_link_booked_ratio_max", "The share that is booked on the fullest link direction after any single failure, in the latest sweep.", nil, swept.fullest)
	gauge("pced_sweep_timestamp_seconds", "When the latest sweep ended.", nil, float64(swept.unix))
	gauge("pced_drain_conflicts", "Times at which drains overlap, and do harm that none of them does alone.", nil, float64(len(s.calendar.lately().conflicts())))
}
