package cli

import (
	"encoding/json"
	"io"
	"net/http"
	"net/netip"
	"os"
	"path"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
	"go.yaml.in/yaml/v3"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/api/apitest"
	"github.com/pced/pced/internal/cli/ask"
	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/internal/pcepserver/dialect"
	"github.com/pced/pced/internal/pcepserver/translate"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/internal/testkit/testenv"
	"github.com/pced/pced/pcep"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// These tests set each constraint in turn, and fail where a border forgets it.

// samples holds a value for each kind of argument, in the network of package apitest.
var samples = map[string]string{
	"": "true", "SETUP": "srv6", "METRIC": "delay", "MODE": "require", "RATE": "8Gbit/s", "TIME": "20ms", "PERCENT": "0.5%",
	"N": "9", "ALGO": "128", "MASK": "0x5", "AFFINITIES": "3", "ROUTER": "kiel", "A,B": "kiel,wien", "RISK": "7",
	"PRIORITY": "3", "KEY=VALUE": "country=CH",
}

// plain is what the samples are set in. It has SIDs, so that every constraint applies.
var plain = spec.Constraints{Setup: "sr-mpls"}

func eachConstraint(t *testing.T, test func(*testing.T, spec.Field, spec.Constraints)) {
	for _, field := range spec.Fields() {
		t.Run(field.Key, func(t *testing.T) {
			c, flags := plain, pflag.NewFlagSet("", pflag.ContinueOnError)
			ask.AddConstraints(flags, &c)
			if testenv.Check(t, flags.Set(field.Flag, samples[field.Arg])); reflect.DeepEqual(c, plain) {
				t.Fatalf("--%s sets nothing", field.Flag)
			}
			test(t, field, c)
		})
	}
}

func TestEveryConstraintIsOfferedAndDocumented(t *testing.T) {
	manual := string(testenv.Must(os.ReadFile(testenv.Repository(t, "docs", "reference", "constraints.md"))))
	eachConstraint(t, func(t *testing.T, field spec.Field, c spec.Constraints) {
		for _, name := range []string{"path", "audit", "compare", "compute", "lsp create", "request"} {
			if cmd, _, err := root().Find(strings.Fields(name)); err != nil || cmd.Flags().Lookup(field.Flag) == nil {
				t.Errorf("pced %s lacks --%s", name, field.Flag)
			}
		}
		if want := strings.TrimSuffix("--"+field.Flag+" "+samples[field.Arg], " true"); !strings.Contains(strings.Join(ask.Arguments(&c), " "), want) {
			t.Errorf("%q is shown as %q", want, ask.Arguments(&c))
		}
		if field.Label == "" || field.Doc == "" || slices.ContainsFunc(field.Choices, func(word string) bool { return !strings.Contains(field.Doc, word) }) {
			t.Errorf("the tags lack a label, a doc or a choice: %+v", field)
		}
		if !strings.Contains(manual, "| `--"+field.Flag) || !strings.Contains(manual, "| `"+field.Key+"` |") {
			t.Error("docs/reference/constraints.md lacks it")
		}
	})
}

func TestEveryConstraintIsStored(t *testing.T) {
	eachConstraint(t, func(t *testing.T, _ spec.Field, c spec.Constraints) {
		lsp := intent.LSP{Name: "gold", From: "oslo", To: "rome", Constraints: c}
		testenv.Check(t, intent.Set{LSPs: []intent.LSP{lsp}}.Validate())
		var stored, exported intent.LSP
		text := testenv.Must(json.Marshal(lsp))
		testenv.Check(t, json.Unmarshal(text, &stored))
		testenv.Check(t, textfile.DecodeYAML(testenv.Must(yaml.Marshal(lsp)), &exported))
		var asYAML intent.LSP // JSON is YAML, so this holds the two sets of keys equal
		testenv.Check(t, textfile.DecodeYAML(text, &asYAML))
		for _, got := range []intent.LSP{stored, exported, asYAML} {
			if !reflect.DeepEqual(got, lsp) {
				t.Errorf("%s comes back as %+v", text, got)
			}
		}
	})
}

func TestEveryConstraintReachesTheSearchAndTheRouter(t *testing.T) {
	topology := *apitest.Start(t, nil).Snapshot().Topology()
	topology.Nodes = append(slices.Clip(topology.Nodes), &ted.Node{Name: "bern", Tags: srlg.NewTags(srlg.Tag{Key: "country", Value: "CH"})})
	snap := testenv.Must(ted.NewSnapshot(&topology))
	resolve := func(c spec.Constraints) compute.Constraints {
		return testenv.Must(intent.LSP{Constraints: c}.Resolve(snap))
	}
	base, reached := resolve(plain), map[string]bool{}
	eachConstraint(t, func(t *testing.T, field spec.Field, c spec.Constraints) {
		k := resolve(c)
		if k.Equal(&base) {
			t.Fatal("the search is not told")
		}
		for member, value := range reflect.ValueOf(k).Fields() {
			reached[member.Name] = reached[member.Name] || !reflect.DeepEqual(value.Interface(), reflect.ValueOf(base).FieldByIndex(member.Index).Interface())
		}
		described := spec.Describe(&k)
		if described.Priority = c.Priority; !field.IsSet(&described) || !reflect.DeepEqual(resolve(described), k) {
			t.Errorf("a view has %+v", described)
		}
		if got, want := overPCEP(t, snap, k), overPCEP(t, snap, base); got.Equal(&want) != beyondPCEP(&k) {
			t.Error("PCEP does not write it, or does not read it")
		}
	})
	for member := range reflect.TypeFor[compute.Constraints]().Fields() {
		if !reached[member.Name] {
			t.Errorf("no field of spec.Constraints sets compute.Constraints.%s", member.Name)
		}
	}
}

// beyondPCEP reports whether k has what PCEP has no words for.
func beyondPCEP(k *compute.Constraints) bool {
	return k.FullSIDs || slices.ContainsFunc(k.Exclude, func(x compute.Exclusion) bool { return x.Kind == compute.TagElement })
}

// overPCEP returns what is read of constraints that were written to a PCReq.
func overPCEP(t *testing.T, snap *ted.Snapshot, k compute.Constraints) compute.Constraints {
	t.Helper()
	attributes, complete := translate.Attributes(translate.WithAddresses(snap, k), pcep.Handling{Mandatory: true})
	sent := pcep.Request{
		RP: pcep.RP{ID: 1, SetupType: translate.SetupType(k.Setup)}, Attributes: attributes,
		EndPoints: pcep.EndPoints{Source: netip.IPv4Unspecified().Next(), Destination: netip.IPv4Unspecified().Next().Next()},
	}
	received := testenv.Must(pcep.Decode(testenv.Must(pcep.Append(nil, &pcep.PCReq{Requests: []pcep.Request{sent}}))))
	open := dialect.Open(&config.Default().PCEP, 0)
	var r translate.Request
	if refusal := r.Read(&received.(*pcep.PCReq).Requests[0], dialect.Resolve(&open, config.Peer{})); refusal != nil || complete == beyondPCEP(&k) {
		t.Fatalf("%v: refused with %v, complete %v", received, refusal, complete)
	}
	r.Priority = k.Priority // an LSPA alone brings one
	return r.Constraints
}

func TestEveryConstraintIsInTheAPIAndOnThePage(t *testing.T) {
	url := apitest.Start(t, nil).URL
	get := func(path string, into any) {
		response, err := http.DefaultClient.Do(testenv.Must(http.NewRequestWithContext(t.Context(), http.MethodGet, url+path, nil)))
		testenv.Check(t, err)
		defer response.Body.Close()
		testenv.Check(t, json.Unmarshal(testenv.Must(io.ReadAll(response.Body)), into))
	}
	type property struct {
		Ref         string `json:"$ref"`
		Description string
	}
	var api struct {
		Components struct {
			Schemas map[string]struct{ Properties map[string]property }
		}
	}
	var form struct{ Constraints []spec.Field }
	get("/api/v1/openapi.json", &api)
	get("/assets/vocabulary.json", &form)
	eachConstraint(t, func(t *testing.T, field spec.Field, _ spec.Constraints) {
		for _, schema := range []string{"QueryMember", "IntentLSP", "LSP"} {
			p := property{Ref: schema}
			for key := range strings.SplitSeq(field.Key, ".") {
				p = api.Components.Schemas[path.Base(p.Ref)].Properties[key]
			}
			if p.Description == "" {
				t.Errorf("the schema %s does not describe it", schema)
			}
		}
		if !slices.ContainsFunc(form.Constraints, func(f spec.Field) bool { return f.Key == field.Key && f.Flag == field.Flag }) {
			t.Error("the page's form lacks it")
		}
	})
}
