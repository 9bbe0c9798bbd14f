package live

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/netip"
	"os"
	"path/filepath"

	"github.com/pced/pced/config"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
	"github.com/pced/pced/ted/topofile"
)

// writeInventory gives the daemon what BGP-LS cannot carry, in the files that an
// operator would write: the catalogue, and where the routers stand.
func writeInventory(settings *config.Config, t *ted.Topology, dir string) error {
	var positions bytes.Buffer
	risks, err := json.Marshal(catalogueOf(t))
	if err := errors.Join(err, topofile.WriteJSON(&positions, t)); err != nil {
		return err
	}
	settings.Risks, settings.Positions = filepath.Join(dir, "risks.json"), filepath.Join(dir, "positions.json")
	return errors.Join(os.WriteFile(settings.Risks, risks, 0o600), os.WriteFile(settings.Positions, positions.Bytes(), 0o600))
}

// An entry is a catalogue's for a risk, a circuit or a router.
type entry struct {
	Name     string     `json:"name,omitempty"`
	Kind     string     `json:"kind,omitempty"`
	SRLG     srlg.ID    `json:"srlg,omitempty"`
	Circuit  string     `json:"circuit,omitempty"`
	Address  netip.Addr `json:"address,omitzero"`
	Carrier  string     `json:"carrier,omitempty"`
	LengthKm float64    `json:"length_km,omitempty"`
	Tags     []string   `json:"tags,omitempty"`
	Route    []string   `json:"route,omitempty"`
}

func catalogueOf(t *ted.Topology) map[string]any {
	risks, circuits, routers := []entry{}, []entry{}, []entry{}
	for _, r := range t.Risks {
		risks = append(risks, entry{Name: r.Name, Kind: r.Kind, SRLG: r.ID, LengthKm: r.LengthKm, Tags: texts(r.Tags), Route: r.Route.Texts()})
	}
	for _, l := range t.Links {
		if c := l.Circuit; c != nil {
			circuits = append(circuits, entry{Circuit: c.ID, Address: l.Key().Addr, Carrier: c.Carrier, LengthKm: c.LengthKm, Tags: texts(c.Tags), Route: c.Route.Texts()})
		}
	}
	for _, n := range t.Nodes {
		if tags := texts(n.Tags); tags != nil {
			routers = append(routers, entry{Name: n.Name, Tags: tags})
		}
	}
	cuts := map[string]float64{"per_km_year": t.Cuts.PerKmYear, "repair_hours": t.Cuts.RepairHours}
	return map[string]any{"risks": risks, "circuits": circuits, "routers": routers, "cuts": cuts}
}

func texts(tags srlg.Tags) (all []string) {
	for tag := range tags.All() {
		all = append(all, tag.String())
	}
	return all
}
