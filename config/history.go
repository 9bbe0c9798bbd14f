package config

import "time"

// History says how much of the record of events is kept. The first limit to be reached applies.
type History struct {
	Retention  time.Duration `yaml:"retention"`
	MaxSizeMiB int           `yaml:"max_size_mib"`
}

func (h *History) check(f *faults) {
	within(f, "history.retention", h.Retention, time.Hour, 100*365*24*time.Hour)
	within(f, "history.max_size_mib", h.MaxSizeMiB, 1, 1<<16)
}
