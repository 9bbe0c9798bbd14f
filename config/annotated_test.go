package config

import (
	"encoding"
	"maps"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"go.yaml.in/yaml/v3"

	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/internal/testkit/testenv"
)

func annotated(t *testing.T) string {
	t.Helper()
	text, err := os.ReadFile(testenv.Repository(t, "deploy", "pced.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// withExamples returns the annotated file with all of its examples in use.
func withExamples(t *testing.T) []byte {
	t.Helper()
	return regexp.MustCompile(`(?m)^( *)# `).ReplaceAll([]byte(annotated(t)), []byte("$1"))
}

// keysOf adds every key that a type has, such as "pcep.peers.address".
func keysOf(t reflect.Type, path string, keys map[string]bool) {
	switch {
	case t == reflect.TypeFor[yaml.Node]():
		t = reflect.TypeFor[intent.Set]()
	case strings.HasSuffix(path, ".back"):
		t = reflect.TypeFor[string]() // it has the keys of a member
	case t == reflect.TypeFor[spec.Constraints]() && path != "intent.lsps":
		return // they are shown once
	}
	for t.Kind() == reflect.Pointer || t.Kind() == reflect.Slice {
		t = t.Elem()
	}
	if t.Kind() != reflect.Struct || reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextUnmarshaler]()) {
		keys[path] = true
		return
	}
	for field := range t.Fields() {
		if name, _, _ := strings.Cut(field.Tag.Get("yaml"), ","); field.IsExported() && name != "-" {
			keysOf(field.Type, strings.Trim(path+"."+name, "."), keys)
		}
	}
}

// strike removes the keys that a document has.
func strike(document any, path string, keys map[string]bool) {
	delete(keys, path)
	switch d := document.(type) {
	case []any:
		for _, item := range d {
			strike(item, path, keys)
		}
	case map[string]any:
		for name, value := range d {
			strike(value, strings.Trim(path+"."+name, "."), keys)
		}
	}
}

func TestAnnotatedFileHasEveryKey(t *testing.T) {
	var document any
	if err := yaml.Unmarshal(withExamples(t), &document); err != nil {
		t.Fatal(err)
	}
	keys := map[string]bool{}
	if keysOf(reflect.TypeFor[Config](), "", keys); !keys["pcep.peers.md5_key_file"] {
		t.Fatalf("the keys are only %v", keys)
	}
	if strike(document, "", keys); len(keys) > 0 {
		t.Errorf("deploy/pced.yaml lacks %v", slices.Sorted(maps.Keys(keys)))
	}
}

// wantNoIntent returns the intent section of a file that has none.
func wantNoIntent(t *testing.T, c *Config) yaml.Node {
	t.Helper()
	if set, err := intent.FromSettings(&c.Intent); err != nil || len(set.Groups)+len(set.LSPs)+len(set.Drains) > 0 {
		t.Errorf("the intent is %+v: %v", set, err)
	}
	return yaml.Node{}
}

func TestAnnotatedFileStatesTheDefaults(t *testing.T) {
	var stated Config // from nothing, so that a default which is left out shows too
	if err := textfile.DecodeYAML([]byte(annotated(t)), &stated); err != nil {
		t.Fatal(err)
	}
	stated.Intent = wantNoIntent(t, &stated)
	if diff := cmp.Diff(Default(), &stated, cmp.Exporter(func(reflect.Type) bool { return true })); diff != "" {
		t.Errorf("-default +deploy/pced.yaml:\n%s", diff)
	}
	got := mustLoad(t, annotated(t))
	if got.Intent = wantNoIntent(t, got); !reflect.DeepEqual(got, commandDefault()) {
		t.Errorf("loading it changes the defaults to %+v", got)
	}
}

func TestAnnotatedExamplesAreValid(t *testing.T) {
	c := Default()
	if err := textfile.DecodeYAML(withExamples(t), c); err != nil {
		t.Fatal(err)
	}
	c.Topology = "" // the file shows both sources, and says to choose
	testenv.Check(t, c.Validate())
	if set, err := intent.FromSettings(&c.Intent); err != nil || len(set.LSPs) == 0 {
		t.Errorf("the intent is %+v: %v", set, err)
	}
}
