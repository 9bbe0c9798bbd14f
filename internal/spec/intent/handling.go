package intent

import (
	"fmt"
	"strings"
	"time"

	"github.com/pced/pced/internal/spec"
)

// Handling says when an LSP may leave its path.
type Handling struct {
	// RevertAfter, unless 0, returns it to its home path once that has been sound for
	// so long.
	RevertAfter Duration `json:"revert_after,omitempty" yaml:"revert_after,omitempty" flag:"revert-after" arg:"DURATION" label:"Revert after" doc:"return to the home path once that has been sound for so long, such as 10m"`
	// Pinned moves it only for a failure.
	Pinned bool `json:"pinned,omitempty" yaml:"pinned,omitempty" flag:"pinned" label:"Pinned" doc:"move only for a failure"`
	// OnViolation is [StayUp], the default, or [GoDown].
	OnViolation string `json:"on_violation,omitempty" yaml:"on_violation,omitempty" flag:"on-violation" arg:"up|down" label:"On a violation" doc:"whether a path that breaks a hard constraint stays up or goes down"`
}

// What becomes of an LSP that breaks a hard constraint and has nowhere else to go.
const (
	StayUp = "up"
	GoDown = "down"
)

// DownOnViolation reports whether a path that breaks a hard constraint is withdrawn.
func (h Handling) DownOnViolation() bool { return spec.Fold(h.OnViolation) == GoDown }

// maxRevertAfter lies far above any hold-off time in use.
const maxRevertAfter = 365 * 24 * time.Hour

func (c *checker) handling(h Handling) {
	if h.RevertAfter < 0 || time.Duration(h.RevertAfter) > maxRevertAfter {
		c.failf("revert_after: %v is not between 0 and a year", h.RevertAfter)
	}
	if h.OnViolation == "" {
		return
	}
	if _, err := spec.OneOf("choice", h.OnViolation, []string{StayUp, GoDown}); err != nil {
		c.failf("on_violation: %w", err)
	}
}

// A Duration is written as "10m" or "1h30m", in JSON too.
type Duration time.Duration

// String leaves out the minutes and seconds that are 0 at the end.
func (d Duration) String() string {
	text := time.Duration(d).String()
	if strings.HasSuffix(text, "m0s") {
		text = strings.TrimSuffix(text, "0s")
	}
	if strings.HasSuffix(text, "h0m") {
		text = strings.TrimSuffix(text, "0m")
	}
	return text
}

// MarshalText is [Duration.String].
func (d Duration) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText is its inverse.
func (d *Duration) UnmarshalText(text []byte) error {
	parsed, err := time.ParseDuration(strings.ReplaceAll(spec.Fold(string(text)), " ", ""))
	if err != nil {
		return fmt.Errorf("%.64q is not a duration such as 10m", text)
	}
	*d = Duration(parsed)
	return nil
}
