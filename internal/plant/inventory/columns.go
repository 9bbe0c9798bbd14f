package inventory

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/pced/pced/internal/input/suggest"
	"github.com/pced/pced/internal/input/table"
	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/srlg"
)

// A field is what a column may hold, by the word that --column takes for it.
type field string

const (
	circuitID    field = "circuit"
	endA         field = "a"
	endZ         field = "z"
	carrier      field = "carrier"
	capacity     field = "capacity"
	length       field = "length"
	delay        field = "delay"
	roundTrip    field = "rtt"
	metric       field = "metric"
	availability field = "availability"
	price        field = "price"
	status       field = "status"
	ducts        field = "ducts"
	srlgs        field = "srlgs"
	ductKind     field = "kind"
	addressA     field = "a-address"
	addressZ     field = "z-address"
	latitudeA    field = "a-lat"
	longitudeA   field = "a-lon"
	latitudeZ    field = "z-lat"
	longitudeZ   field = "z-lon"
	siteName     field = "site"
	latitude     field = "lat"
	longitude    field = "lon"
	routerID     field = "router-id"
	tagList      field = "tags"
	tag          field = "tag" // whose key is the heading; any number of columns may be one
	ignored      field = "ignore"
)

// Parts of headings, as [textfile.Squeeze] gives them.
const (
	sideA      = `a|from|src|source|local|near|start|origin`
	sideZ      = `z|b|to|dst|dest|destination|target|remote|far|end`
	place      = `(?:site|side|end|endpoint|point|router|node|device|host|hostname|pop|location|loc|city|termination|code|name|id)`
	lat        = `lat|latitude`
	lon        = `lon|lng|long|longitude`
	identifier = `(?:ids?|refs?|references?|no|nr|numbers?|names?|code|identifier|designation)?`
	lengthUnit = `(?:in)?(km|m|mi|miles|metres|meters|ft)?s?`
	rateUnit   = `(?:in)?([kmgt]?bps|[kmgt]bits?|[kmgt]bs?|[gt])?`
	timeUnit   = `(?:in)?(ms|us|μs)?`
)

func ofEnd(side, what string) string {
	return `(?:` + side + `)` + place + `*(?:` + what + `)|` + place + `+(?:` + side + `)(?:` + what + `)|(?:` + what + `)` + place + `*(?:` + side + `)`
}

func headings(patterns ...string) (ranked []*regexp.Regexp) {
	for _, pattern := range patterns {
		ranked = append(ranked, regexp.MustCompile(`^(?:`+pattern+`)$`))
	}
	return ranked
}

// known holds each field's headings, the surest first. A group in one is its unit.
var known = map[field][]*regexp.Regexp{
	circuitID: headings(`(?:circuits?|ckt|cct)`+identifier+`|cid`, `(?:link|service|line|span|wave|order|quote|offer)`+identifier, `id|ref|reference`, `name`),
	endA:      headings(ofEnd(sideA, "") + `|` + place + `+1`),
	endZ:      headings(ofEnd(sideZ, "") + `|` + place + `+2`),
	carrier:   headings(`(?:carrier|provider|supplier)(?:name)?`, `vendor|operator|telco|serviceprovider`),
	capacity:  headings(`(?:capacity|bandwidth|bw)`+rateUnit, `(?:port|line|link)?(?:speed|rate|bitrate)`+rateUnit+`|([kmgt]bps|[mg]bits?)`),
	length: headings(`(?:route|fibre|fiber|cable|circuit|duct|optical)?(?:length|distance|dist)` + lengthUnit +
		`|(?:route|fibre|fiber)?(km|kilometre|kilometer|mile)s?`),
	delay:        headings(`(?:oneway)?(?:delay|latency)` + timeUnit),
	roundTrip:    headings(`(?:rtt|rtd|roundtrip)(?:delay|time|latency)?` + timeUnit),
	metric:       headings(`temetric`, `(?:igp|isis|ospf)?metric|(?:igp|ospf)cost`),
	availability: headings(`(?:sla)?availability(?:percent|pct|sla)?`, `uptime`),
	price:        headings(`price(?:eur|usd|gbp|chf)?`, `(?:mrc|monthly|monthlycost|monthlyprice|annualcost|cost)(?:eur|usd|gbp|chf)?`),
	status:       headings(`(?:circuit|operational)?status`),
	ducts:        headings(`(?:shared)?(?:ducts?|conduits?|trench|trenches)` + identifier),
	srlgs:        headings(`(?:shared)?(?:srlgs?|risks?|riskgroups?)` + identifier),
	ductKind:     headings(`(?:duct|risk)?(?:kind|type|category)`),
	addressA:     headings(ofEnd(sideA, "ip|addr|address|ipaddress")),
	addressZ:     headings(ofEnd(sideZ, "ip|addr|address|ipaddress")),
	latitudeA:    headings(ofEnd(sideA, lat)),
	longitudeA:   headings(ofEnd(sideA, lon)),
	latitudeZ:    headings(ofEnd(sideZ, lat)),
	longitudeZ:   headings(ofEnd(sideZ, lon)),
	siteName:     headings(`(?:site|pop|node|router|hostname|device)(?:code|id)?`, `(?:site|pop|node|router)?name`, `location|code|id`, `city`),
	latitude:     headings(`(?:` + lat + `)(?:deg|wgs84)?`),
	longitude:    headings(`(?:` + lon + `)(?:deg|wgs84)?`),
	routerID:     headings(`routerid|loopback(?:ip|address)?`),
	tagList:      headings(`tags`),
	tag:          headings(`country|countries|cablesystem`),
}

// A tableKind is what the rows of a table stand for.
type tableKind struct {
	name   string
	needs  [][]field // one of each list
	fields []field   // in the order in which they claim columns
}

var (
	circuitTable = &tableKind{"circuits", [][]field{{endA}, {endZ}}, []field{
		circuitID, addressA, addressZ, latitudeA, longitudeA, latitudeZ, longitudeZ, endA, endZ,
		carrier, capacity, length, delay, roundTrip, metric, availability, price, status, ducts, srlgs, tagList, tag,
	}}
	ductTable = &tableKind{"ducts", [][]field{{ducts, srlgs}, {circuitID}}, []field{ducts, srlgs, circuitID, ductKind, length, availability, tagList, tag}}
	siteTable = &tableKind{"sites", [][]field{{siteName}, {latitude, routerID, tag, tagList}},
		[]field{routerID, siteName, latitude, longitude, availability, tagList, tag}}
)

// A Column says how to read one.
type Column struct {
	Heading string `json:"heading"`
	Field   string `json:"read_as"`
	Unit    string `json:"unit,omitempty"` // of a bare number
}

// ParseColumn reads "HEADING=FIELD" or "HEADING=FIELD:UNIT".
func ParseColumn(text string) (Column, error) {
	at := strings.LastIndex(text, "=")
	word, unit, _ := strings.Cut(strings.TrimSpace(text[at+1:]), ":")
	c, words := Column{text[:max(at, 0)], strings.ToLower(word), unit}, Fields()
	if squeeze(c.Heading) == "" {
		return c, fmt.Errorf("write a heading and what it holds, as in 'Far end=z' or 'Distance=length:mi'")
	} else if !slices.Contains(words, c.Field) {
		return c, fmt.Errorf("a column cannot be read as %.40q%s: the choices are %s", word, suggest.Hint(word, slices.Values(words)), strings.Join(words, ", "))
	}
	return c, nil
}

// Fields lists what a column can be read as.
func Fields() (words []string) {
	for _, f := range append(slices.Sorted(maps.Keys(known)), ignored) {
		words = append(words, string(f))
	}
	return words
}

func squeeze(heading string) string { return textfile.Squeeze(srlg.Fold(heading)) }

// A header says what the columns of a table hold.
type header struct {
	table.Row
	kind    *tableKind
	columns []Column
	at      map[field]int
	clash   error
}

// newHeader returns nil unless a row heads a table of this kind.
func newHeader(row table.Row, kind *tableKind, given []Column) *header {
	h := &header{Row: row, kind: kind, columns: make([]Column, len(row.Cells)), at: map[field]int{}}
	keys := make([]string, len(row.Cells))
	for i, cell := range row.Cells {
		keys[i], h.columns[i].Heading = squeeze(cell[:min(len(cell), maxName)]), textfile.OneLine(cell)
		for _, c := range given {
			if f := field(c.Field); squeeze(c.Heading) == keys[i] {
				if keys[i] = ""; slices.Contains(kind.fields, f) {
					h.assign(i, f, c.Unit)
				}
			}
		}
	}
	for _, f := range kind.fields {
		for _, heading := range known[f] {
			if _, has := h.at[f]; has && f != tag {
				break
			}
			for i, key := range keys {
				if units := heading.FindStringSubmatch(key); units != nil {
					keys[i] = ""
					h.assign(i, f, cmp.Or(units[1:]...))
				}
			}
		}
	}
	if slices.ContainsFunc(kind.needs, func(choices []field) bool { return !slices.ContainsFunc(choices, h.has) }) {
		return nil
	}
	return h
}

func (h *header) assign(i int, f field, unit string) {
	if earlier, has := h.at[f]; has && f != tag && h.clash == nil {
		h.clash = fmt.Errorf("the columns %q and %q could both be read as %q: settle it with --column '%s=ignore'",
			h.columns[earlier].Heading, h.columns[i].Heading, f, h.columns[i].Heading)
	}
	h.at[f], h.columns[i].Field, h.columns[i].Unit = i, string(f), unit
}

func (h *header) has(f field) bool {
	_, has := h.at[f]
	return has
}

// findHeader returns the first row that heads a table, or nil, and the rows below it.
func findHeader(rows []table.Row, given []Column) (*header, []table.Row) {
	const maxColumns = 1000
	for i, row := range rows[:min(len(rows), table.MaxTitleRows)] {
		if len(row.Cells) > maxColumns {
			continue
		}
		circuits, risks := newHeader(row, circuitTable, given), newHeader(row, ductTable, given)
		// A duct has ends too. Its list is known by having the duct first.
		if circuits != nil && risks != nil && circuits.has(ducts) && circuits.at[ducts] < min(circuits.at[endA], circuits.at[circuitID]) {
			circuits = nil
		}
		if h := cmp.Or(circuits, risks, newHeader(row, siteTable, given)); h != nil {
			return h, rows[i+1:]
		}
	}
	return nil, nil
}

var meanings = map[field]string{
	circuitID: "circuit ID", endA: "A end", endZ: "Z end", delay: "delay one way", roundTrip: "round-trip delay", metric: "TE metric",
	srlgs: "SRLGs or risks", ductKind: "kind of risk", addressA: "address at the A end", addressZ: "address at the Z end",
	latitudeA: "latitude of the A end", longitudeA: "longitude of the A end", latitudeZ: "latitude of the Z end", longitudeZ: "longitude of the Z end",
	latitude: "latitude", longitude: "longitude", routerID: "router ID",
}

// Meaning says in words how the column is read.
func (c Column) Meaning() string {
	meaning := cmp.Or(meanings[field(c.Field)], c.Field)
	if c.Unit != "" {
		meaning += " in " + c.Unit
	}
	return meaning
}
