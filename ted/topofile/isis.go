package topofile

import (
	"bytes"
	"errors"
	"net/netip"
	"regexp"
	"strconv"
	"strings"

	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/ted"
)

// An isisLevel is one link-state database that FRR's "show isis database detail" prints.
type isisLevel struct {
	area    string // "L1" or "L2"
	line    int
	routers []*isisSystem // in the order of their system IDs
	lsps    int
}

// An isisSystem is what all the fragments of one router or pseudonode say.
type isisSystem struct {
	nodeEntry
	label   string // the system ID, or the first 14 bytes of the host name
	id      string // the system ID, once it is known
	edges   []*isisEdge
	subnets map[netip.Prefix]bool
	lans    map[string]*isisSystem // a router's pseudonodes, by circuit
}

// An isisEdge is one IS reachability entry.
type isisEdge struct {
	ted.Direction
	line            int
	to, circuit     string // a system ID, and "00" or the number of its pseudonode
	narrow          bool   // of TLV 2
	remote, remote6 netip.Addr
	remoteID        uint32
}

// An isisParser follows the text line by line.
type isisParser struct {
	lenient
	levels   []*isisLevel
	ids      map[string]string // by host name, from "show isis hostname"; "" if it has several
	instance string
	hasMT    bool

	// What the present line belongs to. Each may be nil or zero.
	line   int
	tag    string
	level  *isisLevel
	system *isisSystem
	edge   *isisEdge
	prefix netip.Prefix
	nested int // lines that are indented further are not the edge's own
}

const systemID = `(?:[0-9a-f]{4}\.){2}[0-9a-f]{4}`

var (
	isisHeading   = regexp.MustCompile(`(?m)^\s*IS-IS Level-([12]) link-state database:`)
	isisHostname  = regexp.MustCompile(`^(?:[12]|\*)\s+(` + systemID + `)\s+(\S+)$`)
	isisLSP       = regexp.MustCompile(`^(\S+)\.([0-9a-f]{2})-([0-9a-f]{2})[\s*]+\d+\s+0x([0-9a-f]{8})\s+0x[0-9a-f]{4}\s+(\(?)\s*\d+\)?\s+\d/\d/(\d)$`)
	isisTotal     = regexp.MustCompile(`^(\d+) LSPs?$`)
	isisNeighbour = regexp.MustCompile(`^(` + systemID + `)\.([0-9a-f]{2}) \(Metric: (\d+)\)`)
	isisSRGB      = regexp.MustCompile(`Global Block Base: (\d+) Range: (\d+)`)
	isisPrefixSID = regexp.MustCompile(`^(\d+), Algorithm: (\d+), Flags:(.*)`)
	isisAdjSID    = regexp.MustCompile(`^(\d+), Weight: \d+, Flags: F:(\d) B:(\d), V:1, L:1`)
	isisRate      = regexp.MustCompile(`\[([0-7])\]: (\S+)`)
	isSystemID    = regexp.MustCompile(`^` + systemID + `$`).MatchString
)

// isisSyntax leaves the text whole, as one scalar.
var isisSyntax = &syntax{
	fits: func(text []byte) bool {
		return bytes.Contains(text, []byte(" link-state database:")) && isisHeading.Match(text)
	},
	parse: func(text []byte) (*value, error) { return &value{Kind: textfile.Scalar, Text: string(text)}, nil },
}

func readISIS(root *value) (*draft, error) {
	p := isisParser{ids: map[string]string{}}
	for line := range strings.Lines(root.Text) {
		if p.line++; p.level == nil {
			p.readPreamble(strings.TrimSpace(line))
		} else {
			p.readLine(line)
		}
		if p.err != nil {
			return nil, p.err
		}
	}
	if p.level != nil {
		return nil, textfile.Errorf(p.level.line, `the database is cut short: it should end with its count, as in "12 LSPs"`)
	}
	return p.build()
}

func (p *isisParser) readPreamble(line string) {
	if found := isisHostname.FindStringSubmatch(line); found != nil {
		if id, known := p.ids[found[2]]; known && id != found[1] {
			found[1] = ""
		}
		p.ids[found[2]] = found[1]
	} else if tag, ok := strings.CutPrefix(line, "Area "); ok {
		p.tag = textfile.OneLine(strings.TrimSuffix(tag, ":"))
	} else if found := isisHeading.FindStringSubmatch(line); found != nil {
		if len(p.levels) > 0 && p.tag != p.instance {
			p.fail(textfile.Errorf(p.line, "the file has the instances %.40q and %.40q: keep one, or use BGP-LS", p.instance, p.tag))
		}
		p.level, p.instance = &isisLevel{area: "L" + found[1], line: p.line}, p.tag
		p.levels = append(p.levels, p.level)
	}
}

func (p *isisParser) readLine(raw string) {
	line := strings.TrimSpace(raw)
	indent := strings.Index(raw, line)
	if line == "" || p.nested > 0 && indent > p.nested {
		return
	}
	p.nested = 0
	if key, text, ok := strings.Cut(line, ":"); ok {
		if p.system != nil {
			p.readTLV(strings.Join(strings.Fields(key), " "), strings.TrimSpace(text), indent)
		}
	} else if found := isisLSP.FindStringSubmatch(line); found != nil {
		p.startLSP(found[1], found[2], found[3], found[4] == "00000000" || found[5] != "", found[6] != "0")
	} else if found := isisTotal.FindStringSubmatch(line); found != nil {
		if found[1] != strconv.Itoa(p.level.lsps) {
			p.fail(textfile.Errorf(p.line, "the router counts %.20s LSPs, and the file has %d", found[1], p.level.lsps))
		}
		p.level, p.system = nil, nil
	}
}

// startLSP passes over an LSP that is purged, or whose first fragment is, as routers do
// (ISO 10589 §7.2.5).
func (p *isisParser) startLSP(label, circuit, fragment string, purged, overloaded bool) {
	level := p.level
	level.lsps++
	p.system, p.edge, p.prefix = nil, nil, netip.Prefix{}
	if p.fail(checkCounts(level.lsps, 0)); circuit == "00" && fragment == "00" {
		router := &isisSystem{label: label, subnets: map[netip.Prefix]bool{}, lans: map[string]*isisSystem{}}
		router.line, router.Overloaded = p.line, overloaded
		if level.routers = append(level.routers, router); purged {
			router.label = ""
		}
	}
	if purged || len(level.routers) == 0 || level.routers[len(level.routers)-1].label != label {
		return
	}
	if p.system = level.routers[len(level.routers)-1]; circuit != "00" {
		if fragment == "00" {
			p.system.lans[circuit] = &isisSystem{nodeEntry: nodeEntry{Node: ted.Node{LAN: true}, line: p.line}}
		}
		p.system = p.system.lans[circuit]
	}
}

// scan reads the first word of a text.
func scan[V any](p *isisParser, key, text string, c codec[V]) ted.Optional[V] {
	word, _, _ := strings.Cut(text, " ")
	return take(p, &value{Key: key, Kind: textfile.Scalar, Text: strings.TrimSuffix(word, ","), Line: int32(p.line)}, c)
}

func (p *isisParser) readTLV(key, text string, indent int) {
	s := p.system
	switch key {
	case "Extended Reachability", "IS Reachability":
		p.startEdge(key, text)
		return
	case "Hostname":
		s.Name = textfile.OneLine(text)
	case "TE Router ID":
		s.RouterID = scan(p, key, text, ipv4).Value
	case "IPv6 TE Router ID":
		s.RouterID6 = scan(p, key, text, ipv6).Value
	case "Router Capability", "IPv4 Interface Address":
		if !s.RouterID.IsValid() && !strings.HasPrefix(text, "0.0.0.0") {
			s.RouterID = scan(p, key, text, ipv4).Value
		}
	case "Segment Routing":
		if found := isisSRGB.FindStringSubmatch(text); found != nil {
			s.srgb = ted.Some([]ted.LabelRange{{Start: scan(p, key, found[1], mplsLabel).Value, Size: scan(p, key, found[2], u32).Value}})
		}
	case "Node Maximum SID Depth":
		s.MSD = scan(p, key, text, u8)
	case "Extended IP Reachability", "IP Reachability", "IPv6 Reachability":
		if p.prefix = scan(p, key, text, prefix).Value.Masked(); !s.LAN {
			s.subnets[p.prefix] = true
		}
	case "SR Prefix-SID Index":
		p.readPrefixSID(key, text)
	case "MT Reachability", "MT IP Reachability", "MT IPv6 Reachability":
		p.hasMT, p.prefix = true, netip.Prefix{}
	case "Application Specific Link Attributes":
		p.nested = indent
		return
	default:
		if p.edge != nil {
			p.readSubTLV(key, text)
		}
		return
	}
	p.edge = nil
}

func (p *isisParser) startEdge(key, text string) {
	found := isisNeighbour.FindStringSubmatch(text)
	if found == nil {
		p.fail(textfile.Errorf(p.line, "%.60q is not a neighbour with its metric", text))
		return
	}
	p.edge, p.prefix = &isisEdge{line: p.line, to: found[1], circuit: found[2], narrow: key == "IS Reachability"}, netip.Prefix{}
	p.edge.IGPMetric, p.system.edges = scan(p, key, found[3], u32), append(p.system.edges, p.edge)
}

func (p *isisParser) readPrefixSID(key, text string) {
	if found := isisPrefixSID.FindStringSubmatch(text); found != nil && p.prefix.IsValid() && !strings.Contains(found[3], "READVERTISED") {
		p.system.PrefixSIDs = append(p.system.PrefixSIDs, ted.PrefixSID{
			Prefix: p.prefix, Index: scan(p, key, found[1], u32).Value, Algorithm: scan(p, key, found[2], u8).Value,
			Anycast: !p.prefix.IsSingleIP() || !strings.Contains(found[3], "NODE"),
		})
	}
}

func (p *isisParser) readSubTLV(key, text string) {
	e := p.edge
	switch key = strings.TrimPrefix(strings.TrimPrefix(key, "Normal "), "Anomalous "); key {
	case "Local Interface IP Address(es)":
		e.Addr = scan(p, key, text, ipv4).Value
	case "Remote Interface IP Address(es)":
		e.remote = scan(p, key, text, ipv4).Value
	case "Local Interface IPv6 Address(es)":
		e.Addr6 = scan(p, key, text, ipv6).Value
	case "Remote Interface IPv6 Address(es)":
		e.remote6 = scan(p, key, text, ipv6).Value
	case "Link Local ID":
		e.InterfaceID = scan(p, key, text, u32).Value
	case "Link Remote ID":
		e.remoteID = scan(p, key, text, u32).Value
	case "Adjacency-SID", "Lan-Adjacency-SID":
		if found := isisAdjSID.FindStringSubmatch(text); found != nil {
			e.AdjSIDs = append(e.AdjSIDs, ted.AdjSID{Label: scan(p, key, found[1], mplsLabel).Value, IPv6: found[2] != "0", Protected: found[3] != "0"})
		}
	case "Neighbor-ID": // which becomes a name once those are known
		if last := len(e.AdjSIDs) - 1; last >= 0 && e.AdjSIDs[last].Neighbor == "" {
			e.AdjSIDs[last].Neighbor = text
		}
	default:
		p.readTraffic(&e.Direction, key, text)
	}
}

func (p *isisParser) readTraffic(d *direction, key, text string) {
	switch key {
	case "Traffic Engineering Metric":
		d.TEMetric = scan(p, key, text, u32)
	case "Administrative Group", "Admin Group", "Ext Admin Group":
		var words []uint32
		for word := range strings.FieldsSeq(text) {
			words = append(words, scan(p, key, word, u32).Value)
		}
		d.Affinities = unite(d.Affinities, words)
	case "Average Link Delay":
		d.Delay = scan(p, key, text, u32)
	case "Delay Variation":
		d.Jitter = scan(p, key, text, u32)
		d.Jitter.Valid = d.Jitter.Value > 0 // 0 is not measured (RFC 8570 §4.3)
	case "Link Packet Loss":
		d.Loss = scan(p, key, text, number(0, 100))
	case "Maximum Bandwidth":
		d.Bandwidth = scan(p, key, text, byteRate)
	case "Maximum Reservable Bandwidth":
		d.Reservable = scan(p, key, text, byteRate)
	case "Unidir. Residual Bandwidth":
		d.Residual = scan(p, key, text, byteRate)
	case "Unidir. Available Bandwidth":
		d.Available = scan(p, key, text, byteRate)
	case "Unidir. Utilized Bandwidth":
		d.Utilized = scan(p, key, text, byteRate)
	case "Unreserved Bandwidth":
		d.Unreserved = new([8]uint64)
	case "Bit positions", "Min/Max Link Delay":
	default:
		rates := isisRate.FindAllStringSubmatch(key+": "+text, len(d.Unreserved))
		if rates == nil || d.Unreserved == nil {
			p.pass("link", key)
			return
		}
		for _, found := range rates {
			d.Unreserved[found[1][0]-'0'] = scan(p, "Unreserved Bandwidth", found[2], byteRate).Value
		}
	}
}

var errNoDetail = errors.New(`the database has no neighbours: save the output of "show isis database detail"`)
