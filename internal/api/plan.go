package api

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"go.uber.org/zap"

	"github.com/pced/pced/internal/api/access"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/whatif"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/internal/store"
)

// MaxDifferences is how many an answer, or a line of the audit log, lists. The history has all.
const MaxDifferences = 1000

// Changes tell what a change does to the stored intent.
type Changes struct {
	Added       int                `json:"added,omitempty"`
	Changed     int                `json:"changed,omitempty"`
	Deleted     int                `json:"deleted,omitempty"`
	Differences []store.Difference `json:"differences,omitempty" doc:"The first 1,000: deletions first, and additions last."`
}

func changesOf(all []store.Difference) Changes {
	c := Changes{Differences: all[:min(len(all), MaxDifferences)]}
	counts := map[string]*int{store.Added: &c.Added, store.Changed: &c.Changed, store.Deleted: &c.Deleted}
	for _, d := range all {
		*counts[d.Action]++
	}
	return c
}

// losses returns the fields of the audit log that name what a change replaced and deleted.
func losses(all []store.Difference) (fields []zap.Field) {
	c, names := changesOf(all), map[string][]string{}
	for _, d := range c.Differences {
		names[d.Action] = append(names[d.Action], d.Kind+" "+d.Name)
	}
	if c.Deleted > 0 {
		fields = append(fields, zap.Int("deleted_count", c.Deleted), zap.Strings("deleted", names[store.Deleted]))
	}
	if c.Changed > 0 {
		fields = append(fields, zap.Int("replaced_count", c.Changed), zap.Strings("replaced", names[store.Changed]))
	}
	return fields
}

// A Plan tells what a change of intent would do.
type Plan struct {
	Changes
	ETag     string         `json:"etag" doc:"That of the stored intent. With it in If-Match, an import fails if that has changed since."`
	Effect   *whatif.Effect `json:"effect,omitempty" doc:"Which LSPs would move. Absent if nothing would change."`
	NoEffect string         `json:"no_effect,omitempty" doc:"Why that cannot be told, as on a standby."`
	Warnings []string       `json:"warnings,omitempty" doc:"Routers, links and risks that the topology lacks."`
}

type planRequest struct {
	Import
	Replace bool     `query:"replace" doc:"Plan a PUT, and not a PATCH."`
	Delete  []string `query:"delete,explode" doc:"Also delete this item, given as KIND/NAME."`
	Limit   int      `query:"limit" minimum:"1" maximum:"10000" default:"100" doc:"How many LSPs to list, and how many groups."`
	Body    *intent.Set
}

func (s *Server) registerPlans() {
	diff := operation("diff-intent", "POST /intent/diff", "Tell what an import would add, change, delete and move, and change nothing")
	diff.MaxBodyBytes, diff.SkipValidateBody = MaxIntentBody, true
	read(s, diff, s.plan)
}

func (s *Server) plan(ctx context.Context, in *planRequest) (*Plan, error) {
	r, err := s.requestOf(in.Import, in.Body, in.Replace)
	if err != nil {
		return nil, err
	}
	if r.Delete, err = s.deletions(in.Delete); err != nil {
		return nil, err
	}
	return s.planOf(ctx, r, in.Limit)
}

func (s *Server) planOf(ctx context.Context, r store.Request, limit int) (*Plan, error) {
	planned, err := s.Intent.Plan(r)
	if errors.Is(err, store.ErrInvalid) {
		err = conflict(err)
	} else if errors.Is(err, store.ErrPrecondition) {
		err = access.Problemf(http.StatusPreconditionFailed, "%v", err)
	}
	if err != nil {
		return nil, err
	}
	plan := &Plan{Changes: changesOf(planned.Differences), ETag: planned.Tag, Warnings: s.unknownNames(r.Put.Set)}
	if len(planned.Differences) == 0 {
		return plan, nil
	}
	err = s.analyse(ctx, s.whatIfs, func(a *whatif.Analyst) (err error) {
		plan.Effect, err = a.TryChange(ctx, IntentChange(planned.Withdrawn, planned.Put), planned.Old.Expanded(), limit)
		return err
	})
	if err != nil {
		plan.NoEffect = err.Error()
	}
	return plan, ctx.Err()
}

// Doubt says why a plan is not known to be safe, or is empty.
func (p *Plan) Doubt() string {
	switch e := p.Effect; {
	case len(p.Warnings) > 0:
		return p.Warnings[0]
	case e == nil:
		return p.NoEffect
	case !e.Harmless():
		return fmt.Sprintf("LSPs: %d lost, %d stuck, %d without a path, %d against a constraint, %d overbooked; groups: %d with an outage, %d no longer disjoint",
			e.Lost, e.Stuck, e.Unplaced, e.Violating, e.Overbooked, e.Outages, e.Weakened)
	case !e.Safe:
		return "it overlaps too many other drains to be played"
	}
	return ""
}

// onlyIfSafe refuses a request that is not known to be safe. It makes one that is depend on
// the intent with which it was played.
func (s *Server) onlyIfSafe(ctx context.Context, r *store.Request) error {
	plan, err := s.planOf(ctx, *r, 1)
	if err != nil {
		return err
	} else if doubt := plan.Doubt(); doubt != "" {
		return access.Problemf(http.StatusConflict, "nothing was stored, since it is not safe: %s", doubt)
	}
	also := r.Precondition
	r.Precondition = func(all string, items []string) error {
		if all != plan.ETag {
			return errors.New("other intent has changed while this was played; try again")
		}
		return also(all, items)
	}
	return nil
}

// deletions returns the items that texts such as "drain/works" name.
func (s *Server) deletions(texts []string) (names intent.Set, err error) {
	type anyKind interface {
		named(string) intent.Set
		changeable(*Server, string) error
	}
	for _, text := range texts {
		word, name, _ := strings.Cut(text, "/")
		k := map[string]anyKind{"group": groupKind, "lsp": lspKind, "service": serviceKind, "drain": drainKind}[word]
		if k == nil || name == "" {
			return names, fmt.Errorf("delete: %.64q is none of group/NAME, lsp/NAME, service/NAME and drain/NAME", text)
		}
		if err := k.changeable(s, name); err != nil {
			return names, err
		}
		names = names.Merge(k.named(name))
	}
	return names, nil
}

// IntentChange returns the event that withdraws some items and puts others. What a
// service stood for is deleted, unless it still stands for that.
func IntentChange(withdrawn, put intent.Set) controller.IntentChange {
	change := controller.IntentChange{Put: put.Expanded()}
	withdrawn = withdrawn.Expanded()
	for _, g := range withdrawn.Groups {
		change.DeleteGroups = append(change.DeleteGroups, g.Name)
	}
	for _, l := range withdrawn.LSPs {
		change.DeleteLSPs = append(change.DeleteLSPs, l.Name)
	}
	for _, d := range withdrawn.Drains {
		change.DeleteDrains = append(change.DeleteDrains, d.Name)
	}
	return change
}
