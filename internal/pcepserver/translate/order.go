package translate

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/pcepserver/dialect"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/pcep"
)

// The functions here have the last word on what a router is sent. Each returns
// an error instead of a message that would crash or mislead it.

var errNotReported = errors.New("the router does not have the LSP on this session")

// Update returns the PCUpd that gives an LSP a path (RFC 8231 §6.2).
func (t *LSPs) Update(o *controller.SRPRequest) (pcep.Message, error) {
	d, asked := t.dialect, t.demands[o.LSP.PLSPID]
	if asked == nil {
		return nil, errNotReported
	}
	route, err := t.orderedERO(o)
	if err != nil {
		return nil, err
	}
	c, hasPath := o.LSP.Constraints, o.Path.NoPath == nil
	u := pcep.Update{SRP: srp(o.SRPID, o.LSP), ERO: route, LSP: pcep.LSP{
		PLSPID: o.LSP.PLSPID, Delegate: true,
		// Some routers take an empty ERO as leave for RSVP-TE to follow the IGP.
		Administrative: hasPath || !o.Strict || c.Setup != compute.RSVPTE,
	}}
	if !d.BareOrders {
		_ = askBinding(&u.LSP, o.LSP.Bindings(), d) // a path must not wait for a binding SID
		u.Associations = t.negotiated(o.Groups, hasPath)
		if u.Attributes = asked.repeated; o.LSP.Initiated {
			u.Attributes = t.intended(o, asked.repeated.LSPA)
		}
		u.Metrics = t.flexMetrics(o, u.Metrics)
		if !hasPath {
			u.LSP.NoPath = noPathVector(o.Path.NoPath.Cause, len(o.Groups) > 0)
		}
	}
	t.updates[o.LSP.PLSPID] = t.note(o, &route)
	return &pcep.PCUpd{Updates: []pcep.Update{u}}, nil
}

// intended returns the constraints of an LSP that pced created. Those that PCEP
// cannot say hold all the same, since pced picks the path. The LSP keeps what its
// router has chosen in the LSPA: RSVP-TE's local protection, and the priorities unless
// the operator has stated one.
func (t *LSPs) intended(o *controller.SRPRequest, reported *pcep.LSPA) pcep.Attributes {
	c := WithAddresses(o.Snapshot, *o.LSP.Constraints)
	if !signalsAlgorithms(t.dialect, c.Setup) { // the SIDs keep to it all the same
		c.SRAlgorithm, c.SRAlgorithmOptional = 0, false
	}
	a, _ := Attributes(c, pcep.Handling{})
	if o.LSP.Holding.Valid {
		a.LSPA = cmp.Or(a.LSPA, &pcep.LSPA{SetupPriority: c.Priority, HoldingPriority: c.Priority})
	}
	if reported == nil {
		return a
	}
	l := cmp.Or(a.LSPA, new(pcep.LSPA))
	if l.Handling, l.Unknown = reported.Handling, reported.Unknown; !o.LSP.Holding.Valid {
		l.SetupPriority, l.HoldingPriority = reported.SetupPriority, reported.HoldingPriority
	}
	if c.Setup == compute.RSVPTE {
		l.LocalProtection, l.EnforceProtection = reported.LocalProtection, reported.EnforceProtection
	}
	a.LSPA = l
	return a
}

// flexMetrics makes the metric of an LSP's Flexible Algorithm its objective.
func (t *LSPs) flexMetrics(o *controller.SRPRequest, metrics []pcep.Metric) []pcep.Metric {
	c := o.LSP.Constraints
	flex := spec.FlexAlgoOf(o.Snapshot, c, &o.Path)
	if flex == nil || !signalsAlgorithms(t.dialect, c.Setup) {
		return metrics
	}
	// An optional algorithm may give way, and then the router's own objective counts again.
	return withFlexMetric(metrics, flex, o.Path.Cost, func(m pcep.Metric) bool {
		return m.Type != pcep.MetricSIDDepth && !c.SRAlgorithmOptional
	})
}

// note returns what to remember of a message with this ERO.
func (t *LSPs) note(o *controller.SRPRequest, ero *pcep.Route) sent {
	s := sent{srpID: o.SRPID, setup: o.LSP.Constraints.Setup}
	if t.dialect.PacksSIDs && slices.ContainsFunc(o.Path.Segments, packed) {
		s.packing = packing{route(ero), o.Route}
	}
	return s
}

func srp(id uint32, l *lspdb.LSP) pcep.SRP {
	return pcep.SRP{ID: id, SetupType: wireSetups[l.Constraints.Setup]}
}

func (t *LSPs) orderedERO(o *controller.SRPRequest) (pcep.Route, error) {
	d, c := t.dialect, o.LSP.Constraints
	switch sids := cmp.Or(len(o.Path.Containers()), len(o.Path.Segments)); {
	case !d.Offers(wireSetups[c.Setup]):
		return pcep.Route{}, fmt.Errorf("the router's Open did not offer %v", wireSetups[c.Setup])
	case o.Path.NoPath != nil:
		return pcep.Route{}, nil
	case d.MaxSIDs.Valid && sids > int(d.MaxSIDs.Value):
		return pcep.Route{}, fmt.Errorf("the router would cut %d SIDs down to %d", sids, d.MaxSIDs.Value)
	}
	return new(eroBuffer).write(o.Snapshot, &o.Path, o.Route, c, d), nil
}

// negotiated returns the associations of the types that the session agreed on.
func (t *LSPs) negotiated(groups []controller.GroupStatus, hasPath bool) []pcep.Association {
	return slices.DeleteFunc(wireAssociations(groups, hasPath), func(a pcep.Association) bool {
		return !t.dialect.Associates(a.Type)
	})
}

// Initiate returns the PCInitiate that creates an LSP (RFC 8281 §5.3).
func (t *LSPs) Initiate(o *controller.SRPRequest) (pcep.Message, error) {
	d, l := t.dialect, o.LSP
	if err := checkInitiation(o, d); err != nil {
		return nil, err
	}
	route, err := t.orderedERO(o)
	if err != nil {
		return nil, err
	}
	i := pcep.Initiation{
		SRP:       srp(o.SRPID, l),
		LSP:       pcep.LSP{Name: l.Name, Delegate: true, Administrative: true},
		EndPoints: &pcep.EndPoints{Source: l.Source, Destination: l.Destination},
		ERO:       &route,
	}
	if d.BareOrders {
		i.Bandwidth = wireBandwidth(l.Constraints)
	} else {
		i.Associations, i.Attributes = t.negotiated(o.Groups, true), t.intended(o, nil)
		i.Metrics = t.flexMetrics(o, i.Metrics)
	}
	if err := askBinding(&i.LSP, lspdb.Bindings{Asked: l.Bindings().Asked}, d); err != nil {
		return nil, err
	}
	if l.Color.Value != 0 {
		if err := addColor(&i, l, d); err != nil {
			return nil, err
		}
	}
	t.initiations[l.Name] = t.note(o, &route)
	return &pcep.PCInitiate{Initiations: []pcep.Initiation{i}}, nil
}

func checkInitiation(o *controller.SRPRequest, d *dialect.Dialect) error {
	l := o.LSP
	switch needsColor := l.Constraints.Setup != compute.RSVPTE && d.Color != dialect.NoColor && d.Color != dialect.ColorTLV; {
	case !d.Initiates:
		return errors.New("the router's Open does not allow initiation")
	case o.Path.NoPath != nil:
		return errors.New("a new LSP needs a path")
	case l.Source.Is6() && !d.InitiateIPv6:
		return errors.New("initiation with IPv6 end points is off for this peer; see initiate_ipv6")
	case needsColor && l.Color.Value == 0:
		return errors.New("an SR policy on this router needs a colour")
	case d.OneCandidate && l.Preference != intent.DefaultPreference:
		return errors.New("this router takes one candidate path for each colour, without a preference; give each LSP its own colour")
	case d.RefuseName != nil:
		return d.RefuseName(l.Name)
	}
	return nil
}

// originPCEP is the Protocol-Origin of what a PCE initiates (RFC 9862 §4.5.2).
const originPCEP = 10

func addColor(i *pcep.Initiation, l *lspdb.LSP, d *dialect.Dialect) error {
	color, form := l.Color.Value, d.Color
	if l.Constraints.Setup == compute.RSVPTE { // no SR policy
		form = dialect.NoColor
		if d.ColorTLV {
			form = dialect.ColorTLV
		}
	}
	policy := pcep.Association{
		Type: pcep.AssociationSRPolicy, ID: 1, Source: l.Source, ExtendedID: pcep.SRPolicyID(color, l.Destination),
		// Candidate paths of one policy differ in their preference, which outlives a restart.
		Candidate:  &pcep.CandidateID{Origin: originPCEP, ASN: d.OriginatorAS, Originator: l.Source, Discriminator: l.Preference},
		Preference: &l.Preference,
	}
	switch form {
	case dialect.NoColor:
		return errors.New("the router's Open offers no way to give an LSP a colour; set the peer's dialect, or leave the colour out")
	case dialect.PolicyAssociation:
		policy.CandidateName = l.Name
		i.Associations = append(i.Associations, policy)
	case dialect.JunosAssociation:
		policy.Type = pcep.AssociationJunosPolicy
		i.Associations = append(i.Associations, policy)
	case dialect.ColorTLV:
		i.LSP.Color = &color
	case dialect.CiscoVendor:
		i.Vendor = []pcep.Vendor{pcep.CiscoPolicy(color, l.Preference)}
	case dialect.FRRVendor:
		i.Vendor = []pcep.Vendor{pcep.CiscoColor(color)}
	}
	return nil
}

// Command returns the message that removes, adopts or returns an LSP.
func (t *LSPs) Command(c *controller.Command) (pcep.Message, error) {
	header, lsp := srp(c.SRPID, c.LSP), pcep.LSP{PLSPID: c.LSP.PLSPID, Administrative: true}
	switch {
	case t.demands[lsp.PLSPID] == nil: // PLSP-ID 0 would remove every LSP
		return nil, errNotReported
	case c.Kind != controller.Remove && t.dialect.KeepsDelegation:
		return nil, errors.New("this router cannot change who controls an LSP on request")
	case c.Kind == controller.Return:
		return &pcep.PCUpd{Updates: []pcep.Update{{SRP: header, LSP: lsp}}}, nil
	case !c.LSP.Initiated:
		return nil, errors.New("pced did not create the LSP")
	}
	header.Remove, lsp.Delegate = c.Kind == controller.Remove, true
	return &pcep.PCInitiate{Initiations: []pcep.Initiation{{SRP: header, LSP: lsp}}}, nil
}

// PeerError returns the PCErr about one LSP.
func PeerError(e *controller.PeerError) *pcep.PCErr {
	return (&pcep.Report{LSP: pcep.LSP{PLSPID: e.PLSPID}}).Refuse(Code(e.Fault))
}
