package api_test

import (
	"encoding/base64"
	"fmt"
	"slices"
	"testing"

	"github.com/pced/pced/internal/api"
)

func withQuotes(fields, name, text string) string {
	return fmt.Sprintf(`{%s "quotes": {"name": %q, "data": %q}}`, fields, name, base64.StdEncoding.EncodeToString([]byte(text)))
}

// Bari hangs on one link, which the ferry's two LSPs share.
const quotes = "circuit,a_end,z_end,price,ducts\nQ-1,bari,wien,900,Adriatic cable\nQ-2,bari,lyon,500,\nQ-3,kiel,riga,100,\n"

func TestAdviceProtectsGroupsOrPairs(t *testing.T) {
	rig, c := start(t, nil)
	c.want(422, "POST advise", withQuotes("", "q.csv", quotes), "no group asks")
	rig.Connect()

	a := fetch[api.Advised](c, "POST advise", withQuotes("", "q.csv", quotes))
	if len(a.Add) != 1 || a.Add[0].Circuit != "Q-2" || !a.Add[0].Unsurveyed || !a.Proved || a.Demands != 1 || a.Candidates != 3 ||
		!slices.Equal(a.Gained, []string{"disjoint:7@10.0.0.1"}) {
		t.Errorf("got %+v of %d groups and %d candidates", a.Advice, a.Demands, a.Candidates)
	}
	c.want(200, "POST advise", withQuotes("", "q.csv", quotes), `the network has no risk \"Adriatic cable\"`)
	c.want(200, "POST advise", withQuotes(`"budget": 499,`, "q.csv", quotes), `"add":[]`)

	a = fetch[api.Advised](c, "POST advise", withQuotes(`"protect": "pairs", "add": 2,`, "q.yaml", "links: [{a: bari, b: lyon}]"))
	if a.Demands != 8*7/2 || a.Before > a.Demands-7 || a.Protected <= a.Before || !slices.Contains(a.Gained, "bari to rome") {
		t.Errorf("got %+v of %d pairs", a.Advice, a.Demands)
	}
}

func TestAdviceNamesWhatItCannotRead(t *testing.T) {
	rig, c := start(t, nil)
	rig.Connect()
	for body, want := range map[string]string{
		`{}`:                                  "no positions",
		withQuotes("", "q.csv", "PK\x03\x04"): "save it as CSV",
		withQuotes("", "q.yaml", "links: [{a: bari, b: lion}]"):        "lion",
		withQuotes(`"budget": 1,`, "q", "links: [{a: bari, b: lyon}]"): "needs the price",
	} {
		c.want(422, "POST advise", body, want)
	}
}
