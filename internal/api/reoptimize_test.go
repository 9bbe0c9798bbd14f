package api_test

import (
	"bytes"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/api"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/controltest"
	"github.com/pced/pced/internal/testkit/testenv"
)

func reoptimize(t *testing.T, lab *controltest.Lab, query string, r api.Reoptimization) (done api.Reoptimized) {
	t.Helper()
	request := httptest.NewRequest(http.MethodPost, "http://localhost/api/v1/reoptimize"+query, bytes.NewReader(testenv.Must(json.Marshal(r))))
	request.Header.Set("Content-Type", "application/json")
	response := httptest.NewRecorder()
	handlerFor(lab, func(*api.Options) {}).ServeHTTP(response, request)
	if err := json.Unmarshal(response.Body.Bytes(), &done); err != nil || response.Code != http.StatusAccepted {
		t.Fatalf("got %d: %s", response.Code, response.Body)
	}
	lab.Wait(time.Minute)
	return done
}

func TestReoptimizeOnlyAsShown(t *testing.T) {
	lab := controltest.New(t, controltest.Sketch(t, "s-a:9 a-t:9 s-b:1 b-t:1 s-c:2 c-t:2"), controller.Options{})
	l := lab.Tunnel("s", "t")
	l.Route = lab.Route("s a t")
	lab.Connect()
	lab.Wait(5 * time.Minute)
	shown := func() api.Reoptimization {
		return api.Reoptimization{Only: []string{reoptimize(t, lab, "?dry_run=true", api.Reoptimization{}).Moves[0].Tag}}
	}
	overB := shown()
	lab.Cut("s-b")
	if reoptimize(t, lab, "", overB); l.Via() != "s a t" {
		t.Errorf("it runs %s, which was not shown", l.Via())
	}
	if reoptimize(t, lab, "", shown()); l.Via() != "s c t" {
		t.Errorf("it runs %s, and not where it was shown", l.Via())
	}
}

func TestDryRunShowsMovesTwoGroupsAway(t *testing.T) {
	lab := controltest.New(t, controltest.Sketch(t, "s-t:1 u-v:1 x-a:9 a-y:9 x-y:1"), controller.Options{})
	one, two := controltest.Disjoint(1, compute.LinkDisjoint, true), controltest.Disjoint(2, compute.LinkDisjoint, true)
	asked, between, far := lab.Tunnel("s", "t", one), lab.Tunnel("u", "v", one, two), lab.Tunnel("x", "y", two)
	asked.Route, between.Route, far.Route = lab.Route("s t"), lab.Route("u v"), lab.Route("x a y")
	lab.Connect()
	lab.Wait(5 * time.Minute)
	if got := reoptimize(t, lab, "?dry_run=true", api.Reoptimization{LSPs: []uint64{uint64(asked.Record().ID)}}).Moves; len(got) != 1 || got[0].Name != far.Name {
		t.Errorf("it shows %+v", got)
	}
}
