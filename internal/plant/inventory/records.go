package inventory

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// Sites, circuits and risks have the keys of a topology file.

type site struct {
	Name         string     `json:"name"`
	RouterID     netip.Addr `json:"router_id,omitzero"`
	Availability *float64   `json:"availability_percent,omitempty"`
	Lat          *float64   `json:"lat,omitempty"`
	Lon          *float64   `json:"lon,omitempty"`
	Tags         []string   `json:"tags,omitempty"`

	position     ted.Optional[ted.Position]
	tags         srlg.Tags
	listed, used bool // in a table of sites; by a circuit
}

type circuit struct {
	ID           string     `json:"circuit,omitempty"`
	A            string     `json:"a"`
	B            string     `json:"b"`
	AddrA        netip.Addr `json:"a_addr,omitzero"`
	AddrB        netip.Addr `json:"b_addr,omitzero"`
	OneWay       bool       `json:"one_way,omitempty"`
	Carrier      string     `json:"carrier,omitempty"`
	LengthKm     float64    `json:"length_km,omitempty"`
	Bandwidth    uint64     `json:"bandwidth_bps,omitempty"`
	Delay        uint32     `json:"delay_us,omitempty"`
	Metric       uint32     `json:"te_metric,omitempty"`
	Availability *float64   `json:"availability_percent,omitempty"`
	Price        *float64   `json:"price,omitempty"`
	Route        []string   `json:"route,omitempty"`
	Tags         []string   `json:"tags,omitempty"`
	SRLGs        []any      `json:"srlgs,omitempty"`

	where string
	tags  srlg.Tags
	risks []*risk
}

type risk struct {
	ID           *uint64  `json:"id,omitempty"` // or else Name
	Name         string   `json:"name,omitempty"`
	Kind         string   `json:"kind,omitempty"`
	LengthKm     float64  `json:"length_km,omitempty"`
	Availability *float64 `json:"availability_percent,omitempty"`
	Tags         []string `json:"tags,omitempty"`

	tags   srlg.Tags
	isDuct bool
}

// ref returns what a link calls the risk.
func (r *risk) ref() any {
	if r.ID != nil {
		return *r.ID
	}
	return r.Name
}

// A membership is a row that puts circuits in risks.
type membership struct {
	where, cell string
	circuits    []string // the cell as a list
	risks       []*risk
}

// adopt takes a further row's value, and reports whether it agrees with any earlier one.
func adopt[T comparable](own *T, further T) bool {
	agrees := cmp.Or(*own, further) == cmp.Or(further, *own)
	*own = cmp.Or(*own, further)
	return agrees
}

func adoptNumber(own **float64, further *float64) bool {
	*own = cmp.Or(*own, further)
	return further == nil || **own == *further
}

func (r *risk) merge(o risk) error {
	if r.tags = r.tags.Union(o.tags); !adopt(&r.LengthKm, o.LengthKm) || !adopt(&r.Kind, o.Kind) || !adoptNumber(&r.Availability, o.Availability) {
		return fmt.Errorf("%v has another length, kind or availability in an earlier row", r.ref())
	}
	return nil
}

func (v *Inventory) addSite(s site) error {
	key := srlg.Fold(s.Name)
	own := v.sites[key]
	if own == nil {
		v.sites[key], v.siteOrder = &s, append(v.siteOrder, &s)
		return nil
	} else if s.listed && !own.listed {
		own.Name, own.listed = s.Name, true
	}
	own.tags, own.position = own.tags.Union(s.tags), cmp.Or(own.position, s.position)
	if !isNear(own.position, s.position) || !adopt(&own.RouterID, s.RouterID) || !adoptNumber(&own.Availability, s.Availability) {
		return fmt.Errorf("%q has another position, router ID or availability in an earlier row", s.Name)
	}
	return nil
}

// addCircuit adds a link. A row that repeats a circuit's ID and ends adds to that circuit,
// lest one fibre count as two.
func (v *Inventory) addCircuit(c *circuit) error {
	a, b, id := v.sites[srlg.Fold(c.A)], v.sites[srlg.Fold(c.B)], srlg.Fold(c.ID)
	switch {
	case a == b:
		v.leaveOut(c, "both its ends are at "+a.Name)
		return nil
	case len(v.circuits) == maxCircuits:
		return fmt.Errorf("more than the limit of %d circuits", maxCircuits)
	}
	ends := [...]string{min(srlg.Fold(c.A), srlg.Fold(c.B)), max(srlg.Fold(c.A), srlg.Fold(c.B)), id}
	own := v.byEnds[ends]
	if own != nil && id != "" {
		if v.sites[srlg.Fold(own.A)] != a {
			c.AddrA, c.AddrB = c.AddrB, c.AddrA
		}
		own.tags, own.risks, own.OneWay = own.tags.Union(c.tags), append(own.risks, c.risks...), own.OneWay && c.OneWay && own.A == c.A
		if !adopt(&own.Carrier, c.Carrier) || !adopt(&own.LengthKm, c.LengthKm) || !adopt(&own.Bandwidth, c.Bandwidth) ||
			!adopt(&own.Delay, c.Delay) || !adopt(&own.Metric, c.Metric) || !adopt(&own.AddrA, c.AddrA) || !adopt(&own.AddrB, c.AddrB) ||
			!adoptNumber(&own.Availability, c.Availability) || !adoptNumber(&own.Price, c.Price) {
			return fmt.Errorf("the circuit %q is described otherwise at %s", c.ID, own.where)
		}
		return nil
	} else if own != nil && !v.Quotes {
		v.warn("%s has the ends of %s and no circuit ID, and counts as a second circuit", c.where, own.where)
	} else if earlier := v.byID[id]; earlier != nil {
		v.warn("%s: the circuit %q has other ends at %s, and counts as a link for each", c.where, c.ID, earlier[0].where)
	}
	if id != "" {
		v.byID[id] = append(v.byID[id], c)
	}
	a.used, b.used, v.byEnds[ends], v.circuits = true, true, c, append(v.circuits, c)
	return nil
}

func (v *Inventory) leaveOut(c *circuit, why string) {
	v.leftOut[srlg.Fold(c.ID)] = true
	v.warn("%s was left out: %s", c.where, why)
}

// The statuses that are understood, squeezed.
var (
	live = strings.Fields(`active live inservice operational up production inproduction ok installed inuse provisioned delivered`)
	idle = strings.Fields(`planned proposed ordered onorder pending provisioning underconstruction inprogress quoted inactive offline
		decommissioned decommissioning deprovisioning ceased cancelled canceled terminated disconnected retired outofservice`)
)

// inService is false for a circuit that cannot protect another today.
func (v *Inventory) inService(c *circuit, status string) (bool, error) {
	switch word := textfile.Squeeze(status); {
	case v.Quotes || word == "" || slices.Contains(live, word):
		return true, nil
	case slices.ContainsFunc(v.InService, func(s string) bool { return textfile.Squeeze(s) == word }):
		return true, nil
	case v.InService == nil && !slices.Contains(idle, word):
		return false, fmt.Errorf("is a circuit whose status is %.40q in service? List the statuses that are with --in-service", status)
	}
	v.leaveOut(c, "its status is "+status)
	return false, nil
}
