package remote

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pced/pced/internal/api"
	"github.com/pced/pced/internal/cli/term"
)

func watchCommand(c *client) *cobra.Command {
	cmd := &cobra.Command{
		Use: "watch", Short: "Print events as they happen",
		Long:    "Watch runs until Ctrl-C, and fails if the daemon goes away. With --json each event is one line.",
		Example: "  pced watch\n  pced watch --kind lsp_moved,group_changed --recent 100 --follow=false", Args: takes(0, 0),
	}
	flags := cmd.Flags()
	kinds := flags.StringSlice("kind", nil, "only these kinds of `EVENTS`")
	name := flags.String("name", "", "only events of LSPs, groups and drains whose name contains this `TEXT`")
	recent := flags.Int("recent", 0, "start `N` events back, counted before any filter")
	follow := flags.Bool("follow", true, "wait for more events")
	count := flags.Int("count", 0, "stop after `N` events")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		query := url.Values{"kind": {strings.Join(*kinds, ",")}, "name": {*name}, "recent": {strconv.Itoa(*recent)}, "follow": {strconv.FormatBool(*follow)}}
		seen := 0
		err := c.stream(cmd, get("/events", query), func(_ string, data []byte) error {
			if err := c.printEvent(cmd, data); err != nil {
				return err
			}
			if seen++; seen == *count {
				return errEnough
			}
			return nil
		})
		switch {
		case errors.Is(err, errEnough), errors.Is(err, context.Canceled):
			return nil
		case err == nil && *follow:
			return errors.New("the daemon ended the stream")
		}
		return err
	}
	return cmd
}

func (c *client) printEvent(cmd *cobra.Command, data []byte) error {
	var e api.Event
	if err := json.Unmarshal(data, &e); err != nil {
		return err
	}
	if c.json {
		var indented, line bytes.Buffer
		if err := errors.Join(term.JSON(&indented, e), json.Compact(&line, indented.Bytes())); err != nil {
			return err
		}
		_, err := cmd.OutOrStdout().Write(append(line.Bytes(), '\n'))
		return err
	}
	if e.Who != "" {
		e.Who = "by " + e.Who
	}
	parts := slices.DeleteFunc([]string{e.Name, e.Peer, e.Cause, e.Detail, e.Who}, func(part string) bool { return part == "" })
	p := term.NewPrinter(cmd.OutOrStdout())
	p.Printf("%s  %-16s  %s\n", term.Faint.Of(e.Time.Local().Format(time.TimeOnly+".000")), term.Bold.Of(e.Kind), strings.Join(parts, "  "))
	return p.Err()
}
