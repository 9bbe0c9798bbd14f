package api

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"go.uber.org/zap"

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
	ETag     string          `json:"etag" doc:"That of the stored intent. With it in If-Match, an import fails if that has changed since."`
	Effect   *whatif.Outcome `json:"effect,omitempty" doc:"Which LSPs would move. Absent if nothing would change."`
	Warnings []string        `json:"warnings,omitempty"`
}

type planRequest struct {
	Import
	Replace bool     `query:"replace" doc:"Plan a PUT, and not a PATCH."`
	Delete  []string `query:"delete,explode" doc:"Also delete this item, given as KIND/NAME."`
	Limit   int      `query:"limit" minimum:"1" maximum:"10000" default:"100" doc:"How many LSPs to list, and how many groups."`
	Body    *intent.Set
}

func (s *server) registerPlans() {
	diff := operation("diff-intent", "POST /intent/diff", "Tell what an import would add, change, delete and move, and change nothing")
	diff.MaxBodyBytes, diff.SkipValidateBody = MaxIntentBody, true
	read(s, diff, s.plan)
}

func (s *server) plan(_ context.Context, in *planRequest) (*Plan, error) {
	r, err := s.requestOf(in.Import, in.Body, in.Replace)
	if err != nil {
		return nil, err
	}
	if r.Delete, err = s.deletions(in.Delete); err != nil {
		return nil, err
	}
	planned, err := s.Intent.Plan(r)
	if errors.Is(err, store.ErrInvalid) {
		err = conflict(err)
	}
	if err != nil {
		return nil, err
	}
	plan := &Plan{Changes: changesOf(planned.Differences), ETag: planned.Tag, Warnings: s.unknownNames(r.Put.Set)}
	return plan, nil
}

// deletions returns the items that texts such as "drain/works" name.
func (s *server) deletions(texts []string) (names intent.Set, err error) {
	type anyKind interface {
		named(string) intent.Set
		changeable(*server, string) error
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
