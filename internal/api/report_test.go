package api_test

import (
	"strings"
	"testing"
)

func TestReportShowsWhatRoutersReport(t *testing.T) {
	rig, c := start(t, nil)
	rig.Connect()
	const ferry = "GET report?name=disjoint:7@10.0.0.1"
	page := c.want(200, ferry, "", "The paths are those that the routers report.")
	for _, want := range []string{"Not diverse", "ferry-a: oslo to bari", "The legs share the circuit &#34;bari-rome&#34;", "No. Every path"} {
		if !strings.Contains(page, want) {
			t.Errorf("the report lacks %q", want)
		}
	}
	if strings.Contains(page, "riga") {
		t.Error("the report on one group shows a router that it does not use")
	}
	c.want(200, "GET report", "", "riga")
	c.want(404, "GET report?name=ferry", "", "ferry")

	rig.Cut("rome-bari")
	c.await(ferry, "Not protected")
}
