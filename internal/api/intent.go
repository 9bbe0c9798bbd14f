package api

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/danielgtaylor/huma/v2"
	"go.uber.org/zap"

	"github.com/pced/pced/internal/api/access"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/internal/store"
)

// Intent is the store, and who may change it.
type Intent struct {
	*store.Keeper
	Leadership func() Leadership
}

// FormatHeader is in the response to an export. It holds the lowest version that a
// document of these items can have.
const FormatHeader = "Pced-Intent-Format"

// A Confirmation says what stays after the store has lost data.
type Confirmation struct {
	Keep store.Keep `json:"keep" enum:"running,store" doc:"running stores the intent in force again. store puts what the store holds in force, which removes the LSPs that it lacks."`
}

// Imported tells what an import stored.
type Imported struct {
	Groups   int `json:"groups"`
	LSPs     int `json:"lsps"`
	Drains   int `json:"drains"`
	Services int `json:"services,omitempty"`
	Changes
	Warnings []string `json:"warnings,omitempty" doc:"Routers, links and risks that the topology lacks."`
}

// ImportOf returns what an import of a set tells, given its differences.
func ImportOf(set intent.Set, differences []store.Difference) Imported {
	return Imported{Groups: len(set.Groups), LSPs: len(set.LSPs), Drains: len(set.Drains), Services: len(set.Services), Changes: changesOf(differences)}
}

// A kind is groups, LSPs, services or drains.
type kind[T any] struct {
	word  string
	items func(*intent.Set) *[]T
	name  func(*T) *string
}

var (
	groupKind   = kind[intent.Group]{"group", func(s *intent.Set) *[]intent.Group { return &s.Groups }, func(g *intent.Group) *string { return &g.Name }}
	lspKind     = kind[intent.LSP]{"LSP", func(s *intent.Set) *[]intent.LSP { return &s.LSPs }, func(l *intent.LSP) *string { return &l.Name }}
	serviceKind = kind[intent.Service]{"service", func(s *intent.Set) *[]intent.Service { return &s.Services }, func(s *intent.Service) *string { return &s.Name }}
	drainKind   = kind[intent.Drain]{"drain", func(s *intent.Set) *[]intent.Drain { return &s.Drains }, func(d *intent.Drain) *string { return &d.Name }}
)

func (s *Server) registerIntent() {
	export := operation("export-intent", "GET /intent", "Export groups, initiated LSPs, services and drains")
	export.Responses = map[string]*huma.Response{"200": {
		Description: "OK",
		Headers: map[string]*huma.Param{
			FormatHeader: {Description: "The lowest version of a document of these items.", Schema: &huma.Schema{Type: huma.TypeInteger}},
			"ETag":       {Description: "That of the stored intent, if no other was asked for.", Schema: &huma.Schema{Type: huma.TypeString}},
		},
		Content: map[string]*huma.MediaType{"application/json": {Schema: s.api.OpenAPI().Components.Schemas.Schema(reflect.TypeFor[intent.Set](), true, "")}},
	}}
	huma.Register(s.api, export, s.export)
	merge := operation("import-intent", "PATCH /intent", "Import intent, and keep what it does not name")
	replace := operation("replace-intent", "PUT /intent", "Import intent in place of all that is stored")
	// Checking a large body against its schema takes many times its size in
	// memory. The strict decoder and Set.Validate find the same faults.
	merge.MaxBodyBytes, merge.SkipValidateBody = MaxIntentBody, true
	replace.MaxBodyBytes, replace.SkipValidateBody = MaxIntentBody, true
	write(s, merge, s.importer("import intent", false))
	write(s, replace, s.importer("replace intent", true))
	write(s, operation("confirm-intent", "POST /intent/confirm", "Say what stays after the store has lost data"), s.confirm)

	groupKind.register(s)
	lspKind.register(s)
	drainKind.register(s)
	serviceKind.register(s)
	s.registerPlans()
}

func (s *Server) export(_ context.Context, in *struct {
	Source string `query:"source" enum:"stored,settings,all" default:"stored" doc:"What was made at run time, what the settings file holds, or both."`
}) (*huma.StreamResponse, error) {
	export, err := s.exportOf(in.Source)
	if err != nil {
		return nil, problemFor(err)
	}
	return &huma.StreamResponse{Body: func(ctx huma.Context) {
		ctx.SetHeader("Content-Type", "application/json")
		ctx.SetHeader(FormatHeader, strconv.Itoa(export.Format))
		if export.Tag != "" {
			ctx.SetHeader("ETag", export.Tag)
		}
		ctx.SetStatus(http.StatusOK)
		if err := export.WriteSet(ctx.BodyWriter()); err != nil {
			s.Logger.Debug("the intent was not sent in full", zap.Error(err))
		}
	}}, nil
}

func (s *Server) exportOf(source string) (store.Export, error) {
	switch source {
	case "settings":
		return store.ExportSet(s.Intent.Configured())
	case "all":
		configured, errConfigured := s.exportOf("settings")
		stored, errStored := s.Intent.Export()
		return configured.Merge(stored), errors.Join(errConfigured, errStored)
	}
	return s.Intent.Export()
}

// Import holds the parameters of an import, whether it is made or tried.
type Import struct {
	Force bool   `query:"force" doc:"Accept exclusions that name nothing in the topology, and take over the items of other owners."`
	Owner string `query:"owner" maxLength:"255" doc:"The owner of the items. Only this owner's are deleted for being absent."`
}

type importRequest struct {
	Import
	Preconditions
	Body *intent.Set
}

// requestOf refuses exclusions that name nothing, for a path would cross what was meant.
func (s *Server) requestOf(in Import, set *intent.Set, replace bool) (store.Request, error) {
	if set == nil {
		return store.Request{}, errors.New("the body must be an object with groups, lsps, services or drains")
	}
	owned, err := set.OwnedBy(in.Owner)
	if err == nil {
		err = s.check(owned)
	}
	if err == nil && !in.Force {
		err = s.checkExclusions(owned)
	}
	return store.Request{Put: store.Document{Set: owned}, Import: true, Prune: replace, Owner: in.Owner, TakeOver: in.Force}, err
}

// unknownNames returns those of a set that the topology lacks.
func (s *Server) unknownNames(set intent.Set) []string {
	if snap := s.state().Snapshot; snap != nil {
		if err := set.CheckNames(snap); err != nil {
			return strings.Split(err.Error(), "\n")
		}
	}
	return nil
}

func (s *Server) importer(action string, replace bool) func(context.Context, *importRequest) (*body[Imported], error) {
	return func(ctx context.Context, in *importRequest) (*body[Imported], error) {
		r, err := s.requestOf(in.Import, in.Body, replace)
		if err != nil {
			return nil, err
		}
		r.Precondition = in.ofAll
		done, err := s.apply(ctx, r, action, "", ImportOf(r.Put.Set, nil))
		if err != nil {
			return nil, err
		}
		imported := ImportOf(r.Put.Set, done)
		imported.Warnings = s.unknownNames(r.Put.Set)
		return &body[Imported]{imported}, nil
	}
}

const maxExclusionFaults = 20 // listed in one problem

// checkExclusions passes an item that is stored as it is, so that a backup loads
// while what it avoids is down.
func (s *Server) checkExclusions(set intent.Set) error {
	snap, noTopology := s.snapshot()
	var faults []error
	check := func(word, name string, l intent.LSP, isStored func() bool) {
		if !l.HasExclusions() || len(faults) == maxExclusionFaults {
			return
		}
		err := noTopology
		if err == nil {
			err = l.CheckExclusions(snap)
		}
		if err != nil && !isStored() {
			faults = append(faults, fmt.Errorf("%s %q: %w", word, name, err))
		}
	}
	for _, l := range set.LSPs {
		check(lspKind.word, l.Name, l, func() bool { return lspKind.isStored(s, l) })
	}
	for _, service := range set.Services {
		check(serviceKind.word, service.Name, intent.LSP{Constraints: service.Constraints}, func() bool { return serviceKind.isStored(s, service) })
	}
	if len(faults) > 0 {
		return fmt.Errorf("nothing was stored, since these exclusions would exclude nothing; if that is meant, force the import:\n%w", errors.Join(faults...))
	}
	return nil
}

func (s *Server) confirm(ctx context.Context, in *body[Confirmation]) (*struct{}, error) {
	const action = "confirm intent"
	if err := s.Intent.Confirm(ctx, in.Body.Keep); err != nil {
		return nil, s.refusal(ctx, err, action, "", in.Body)
	}
	s.record(ctx, action, "", in.Body)
	return nil, nil
}

// check finds the faults of a set, and the LSPs that routers cannot be given.
func (s *Server) check(set intent.Set) error {
	err := set.Validate()
	lsps := set.Expanded().LSPs
	for i := 0; i < len(lsps) && err == nil; i++ {
		s.Controller.Read(func(c *controller.Controller) {
			if refusal := c.CheckLSP(lsps[i]); refusal != nil {
				err = access.Problemf(http.StatusConflict, "%v", refusal)
			}
		})
	}
	return err
}

// apply makes a change, and records it with what it replaced and deleted.
func (s *Server) apply(ctx context.Context, r store.Request, action, name string, content any) ([]store.Difference, error) {
	who, snap := access.CallerOf(ctx).Name, s.state().Snapshot
	r.Stored = func(done []store.Difference) { s.History.AddLater(IntentEntries(done, who, snap)) }
	done, err := s.Intent.Apply(ctx, r)
	if err != nil {
		return nil, s.refusal(ctx, err, action, name, content)
	}
	s.announce(ctx, action, name, content, losses(done)...)
	return done, nil
}

// refusal gives a failure of the store its status.
func (s *Server) refusal(ctx context.Context, err error, action, name string, content any) error {
	switch {
	case errors.Is(err, store.ErrPrecondition):
		return access.Problemf(http.StatusPreconditionFailed, "%v", err)
	case errors.Is(err, store.ErrInvalid):
		return conflict(err)
	case errors.Is(err, store.ErrLost):
		return access.Problemf(http.StatusServiceUnavailable, "%v", err)
	case errors.Is(err, store.ErrNotLeader):
		leadership := s.Intent.Leadership()
		leadership.Leader = false // if it leads again, it did not then
		return leadership.refusal()
	}
	// A write that timed out may still have been made.
	access.CallerOf(ctx).LogChange(s.Logger, action, zap.String("name", name), zap.Reflect("content", content), zap.NamedError("unconfirmed", err))
	return access.Problemf(http.StatusServiceUnavailable, "the store did not confirm the change: %v", err)
}

func conflict(err error) error {
	return access.Problemf(http.StatusConflict, "the change conflicts with other intent: %v", err)
}

type putRequest[T any] struct {
	Name   string `path:"name" maxLength:"255"`
	Force  bool   `query:"force" doc:"Accept routers, links and risks that the topology lacks, and take the item over from its owner."`
	IfSafe bool   `query:"if_safe" doc:"Play the change first, and refuse it (409) unless it is safe."`
	Preconditions
	Body T
}

type deleteRequest struct {
	Name string `path:"name" maxLength:"255"`
	Preconditions
}

type itemResponse[T any] struct {
	ETag string `header:"ETag"`
	Body T
}

type putResponse[T any] struct {
	Status int
	ETag   string `header:"ETag"`
	Body   T
}

func (k kind[T]) register(s *Server) {
	// The path has the name, so the body may leave it out.
	schema := s.api.OpenAPI().Components.Schemas.Schema(reflect.TypeFor[T](), false, "")
	schema.Required = slices.DeleteFunc(schema.Required, func(field string) bool { return field == "name" })
	schema.PrecomputeMessages()

	id := strings.ToLower(k.word)
	path := " /intent/" + id + "s/{name}"
	huma.Register(s.api, operation("get-"+id+"-intent", "GET"+path, "The definition of one "+k.word), func(_ context.Context, in *itemName) (*itemResponse[T], error) {
		item, err := k.get(s, in.Name)
		return &itemResponse[T]{store.Tag(item), item}, err
	})
	write(s, operation("put-"+id, "PUT"+path, "Create (201) or replace (200) one "+k.word), func(ctx context.Context, in *putRequest[T]) (*putResponse[T], error) {
		return k.put(ctx, s, in)
	})
	write(s, operation("delete-"+id, "DELETE"+path, "Delete one "+k.word+", if it exists"), func(ctx context.Context, in *deleteRequest) (*struct{}, error) {
		return nil, k.remove(ctx, s, in)
	})
}

func (k kind[T]) find(set intent.Set, name string) *T {
	items := *k.items(&set)
	for i := range items {
		if *k.name(&items[i]) == name {
			return &items[i]
		}
	}
	return nil
}

func (k kind[T]) setOf(item T) (set intent.Set) {
	*k.items(&set) = []T{item}
	return set
}

// named returns a set whose one item has nothing but a name.
func (k kind[T]) named(name string) intent.Set {
	var item T
	*k.name(&item) = name
	return k.setOf(item)
}

func (k kind[T]) stored(s *Server, name string) *T {
	return k.find(s.Intent.Lookup(k.named(name)), name)
}

// isStored reports whether storing an item would change nothing.
func (k kind[T]) isStored(s *Server, item T) bool {
	old := k.stored(s, *k.name(&item))
	return old != nil && store.Tag(*old) == store.Tag(item)
}

func (k kind[T]) get(s *Server, name string) (none T, err error) {
	if item := cmp.Or(k.stored(s, name), k.find(s.Intent.Configured(), name)); item != nil {
		return *item, nil
	}
	var names []string
	for _, item := range *k.items(new(s.Intent.Configured().Merge(s.Intent.Names()))) {
		names = append(names, *k.name(&item))
	}
	slices.Sort(names)
	return none, notFound("definition of "+k.word, name, slices.Values(names))
}

// changeable refuses what the settings file owns.
func (k kind[T]) changeable(s *Server, name string) error {
	if k.find(s.Intent.Configured(), name) != nil {
		return access.Problemf(http.StatusConflict, "%s %q comes from the settings file; change it there", k.word, name)
	}
	return nil
}

func (k kind[T]) put(ctx context.Context, s *Server, in *putRequest[T]) (*putResponse[T], error) {
	name := k.name(&in.Body)
	if *name != "" && *name != in.Name {
		return nil, fmt.Errorf("the path names %q, but the body names %q", in.Name, *name)
	}
	*name = in.Name
	if err := k.changeable(s, in.Name); err != nil {
		return nil, err
	}
	set := k.setOf(in.Body)
	if err := s.check(set); err != nil {
		return nil, err
	}
	// A repeat succeeds even if what it names has gone down since.
	if !in.Force && !k.isStored(s, in.Body) {
		snap, err := s.snapshot()
		if err == nil {
			err = set.CheckNames(snap)
		}
		if err != nil {
			return nil, err
		}
	}
	r := store.Request{Put: store.Document{Set: set}, TakeOver: in.Force, Precondition: in.ofItem}
	if in.IfSafe {
		if err := s.onlyIfSafe(ctx, &r); err != nil {
			return nil, err
		}
	}
	done, err := s.apply(ctx, r, "put "+k.word, in.Name, in.Body)
	if err != nil {
		return nil, err
	}
	response := &putResponse[T]{http.StatusOK, store.Tag(in.Body), in.Body}
	if len(done) > 0 && done[0].Action == store.Added {
		response.Status = http.StatusCreated
	}
	return response, nil
}

func (k kind[T]) remove(ctx context.Context, s *Server, in *deleteRequest) error {
	if err := k.changeable(s, in.Name); err != nil {
		return err
	}
	_, err := s.apply(ctx, store.Request{Delete: k.named(in.Name), Precondition: in.ofItem}, "delete "+k.word, in.Name, k.stored(s, in.Name))
	return err
}
