// Package cli assembles the pced command from the packages below it.
package cli

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"
)

// Main runs the command that the process's arguments name, until it ends or a
// signal stops it, and returns the exit status.
func Main() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if err := root().ExecuteContext(ctx); err != nil {
		fmt.Fprintln(os.Stderr, "pced:", err)
		return 1
	}
	return 0
}

func root() *cobra.Command {
	return &cobra.Command{
		Use:           "pced",
		Short:         "A Path Computation Element for paths that must not fail together",
		SilenceUsage:  true,
		SilenceErrors: true,
	}
}
