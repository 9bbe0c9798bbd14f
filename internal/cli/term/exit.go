package term

import (
	"context"
	"errors"
	"fmt"
	"io"
)

// The exit statuses of pced.
const (
	ExitFailure     = 1   // the command could not do its work
	ExitUsage       = 2   // the command line is wrong
	ExitNegative    = 3   // it did its work, and the answer is no: no path, or a failed check
	ExitInterrupted = 130 // as shells report SIGINT
)

// An ExitError ends the process with a chosen status.
type ExitError struct {
	Code int
	Err  error // nil if the command has already said all that there is to say
}

// Exit returns an [ExitError].
func Exit(code int, err error) error { return &ExitError{code, err} }

// Usagef returns an error for a wrong command line.
func Usagef(format string, args ...any) error { return Exit(ExitUsage, fmt.Errorf(format, args...)) }

func (e *ExitError) Error() string {
	if e.Err == nil {
		return fmt.Sprintf("exit status %d", e.Code)
	}
	return e.Err.Error()
}

func (e *ExitError) Unwrap() error { return e.Err }

// Report writes a command's error to w, and returns the status to exit with.
func Report(w io.Writer, err error) int {
	code := ExitFailure
	var exit *ExitError
	switch {
	case err == nil:
		return 0
	case errors.As(err, &exit) && exit.Err == nil:
		return exit.Code
	case exit != nil:
		code = exit.Code
	case errors.Is(err, context.Canceled):
		code, err = ExitInterrupted, errors.New("interrupted")
	}
	fmt.Fprintln(w, "pced:", safeLines(err.Error()))
	return code
}
