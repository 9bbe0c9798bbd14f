package term

import (
	"io"
	"time"

	"github.com/schollz/progressbar/v3"
)

// A Progress shows how far a long job has come. It is safe for concurrent use.
// A bar that cannot be drawn is no reason to stop the job, so it has no errors.
type Progress struct {
	bar *progressbar.ProgressBar // nil off a terminal
}

// NewProgress starts a bar of total steps, if w is a terminal.
func NewProgress(w io.Writer, label string, total int) Progress {
	if !isTerminal(w) || total <= 0 {
		return Progress{}
	}
	return Progress{progressbar.NewOptions(total,
		progressbar.OptionSetWriter(w),
		progressbar.OptionSetDescription(Safe(label)),
		progressbar.OptionSetWidth(24),
		progressbar.OptionShowCount(),
		progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionClearOnFinish(),
	)}
}

// NewSpinner shows, if w is a terminal, the time spent on a job that has no steps.
func NewSpinner(w io.Writer, label string) Progress {
	if !isTerminal(w) {
		return Progress{}
	}
	return Progress{progressbar.NewOptions(-1,
		progressbar.OptionSetWriter(w),
		progressbar.OptionSetDescription(Safe(label)),
		progressbar.OptionSetRenderBlankState(true),
		progressbar.OptionClearOnFinish(),
	)}
}

// Add counts steps as done.
func (p Progress) Add(steps int) {
	if p.bar != nil {
		_ = p.bar.Add(steps)
	}
}

// Done takes the bar off the screen.
func (p Progress) Done() {
	if p.bar != nil {
		_ = p.bar.Finish()
	}
}
