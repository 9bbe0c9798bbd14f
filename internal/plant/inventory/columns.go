package inventory

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/pced/pced/internal/input/suggest"
	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/srlg"
)

// A field is what a column may hold, by the word that --column takes for it.
type field string

const (
	circuitID    field = "circuit"
	endA         field = "a"
	endZ         field = "z"
	bothEnds     field = "ends"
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
	position     field = "position"
	routerID     field = "router-id"
	tagList      field = "tags"
	tag          field = "tag" // whose key is the heading
	ignored      field = "ignore"
)

// repeats reports whether a table may have several columns of the field.
func (f field) repeats() bool { return f == tag || f == ducts || f == srlgs }

// Parts of headings, as [squeeze] gives them. The commonest are also in German, French,
// Spanish and Portuguese.
const (
	sideA      = `a|from|src|source|local|near|start|origin|originating|von|de|desde|origine|origen|origem`
	sideZ      = `z|b|to|dst|dest|destination|target|remote|far|end|terminating|nach|bis|vers|hasta|para|destino`
	place      = `(?:site|side|end|endpoint|point|router|node|device|host|hostname|pop|location|loc|city|termination|code|name|id|clli|standort|ende|extremite|extremo|ponta|sitio)`
	lat        = `lat|latitude|latitud|breitengrad`
	lon        = `lon|lng|long|longitude|longitud|langengrad`
	identifier = `(?:ids?|refs?|references?|no|nr|numbers?|names?|code|identifier|designation|nummer)?`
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
	circuitID: headings(`(?:circuito?s?|ckt|cct|leitung|leitungs|leitungen)`+identifier+`|cid`, `(?:link|service|line|span|wave|order|quote|offer)`+identifier, `id|ref|reference`, `name`),
	endA:      headings(ofEnd(sideA, "") + `|` + place + `+1`),
	endZ:      headings(ofEnd(sideZ, "") + `|` + place + `+2`),
	bothEnds:  headings(`ends|endpoints|az|fromto`, `route|section|segment|strecke`),
	carrier: headings(`(?:carrier|provider|supplier)(?:name)?|anbieter|fournisseur|proveedor|fornecedor`,
		`vendor|operator|telco|serviceprovider|betreiber|operateur|operadora?`),
	capacity: headings(`(?:capacity|bandwidth|bw|kapazitat|bandbreite|capacite|debit|capacidade?)`+rateUnit, `(?:port|line|link)?(?:speed|rate|bitrate)`+rateUnit+`|([kmgt]bps|[mg]bits?)`),
	length: headings(`(?:route|fibre|fiber|cable|circuit|duct|optical)?(?:length|distance|dist|lange|laenge|longueur|distancia|comprimento)` + lengthUnit +
		`|(?:route|fibre|fiber)?(km|kilometre|kilometer|mile)s?|longitud(km)`),
	delay:        headings(`(?:oneway)?(?:delay|latency)` + timeUnit),
	roundTrip:    headings(`(?:rtt|rtd|roundtrip)(?:delay|time|latency)?` + timeUnit),
	metric:       headings(`temetric`, `(?:igp|isis|ospf)?metric|(?:igp|ospf)cost`),
	availability: headings(`(?:sla)?availability(?:percent|pct|sla)?`, `uptime`),
	price:        headings(`(?:price|preis|prix|precio|preco)(?:eur|usd|gbp|chf)?`, `(?:mrc|monthly|monthlycost|monthlyprice|annualcost|cost)(?:eur|usd|gbp|chf)?`),
	status:       headings(`(?:circuit|operational)?status`),
	ducts:        headings(`(?:shared)?(?:ducts?|conduits?|trench|trenches|trassen?|fourreaux?|ductos?|dutos?)` + identifier + `\d*`),
	srlgs:        headings(`(?:shared)?(?:srlgs?|risks?|riskgroups?)` + identifier + `\d*`),
	ductKind:     headings(`(?:duct|risk)?(?:kind|type|category)`),
	addressA:     headings(ofEnd(sideA, "ip|addr|address|ipaddress")),
	addressZ:     headings(ofEnd(sideZ, "ip|addr|address|ipaddress")),
	latitudeA:    headings(ofEnd(sideA, lat)),
	longitudeA:   headings(ofEnd(sideA, lon)),
	latitudeZ:    headings(ofEnd(sideZ, lat)),
	longitudeZ:   headings(ofEnd(sideZ, lon)),
	siteName: headings(`(?:site|pop|node|router|hostname|device|standort|sitio)(?:code|id)?`, `(?:site|pop|node|router)?name|nom|nombre|nome`,
		`location|code|id`, `city|stadt|ville|ciudad|cidade`),
	latitude:  headings(`(?:` + lat + `)(?:deg|wgs84)?`),
	longitude: headings(`(?:` + lon + `)(?:deg|wgs84)?`),
	position:  headings(`(?:gps)?(?:coordinates|coords|position)|gps|lat(?:itude)?(?:` + lon + `)`),
	routerID:  headings(`routerid|loopback(?:ip|address)?`),
	tagList:   headings(`tags`),
	tag:       headings(`country|countries|cablesystem`),
}

// A tableKind is what the rows of a table stand for.
type tableKind struct {
	name   string
	needs  [][]field // one of each list
	fields []field   // in the order in which they claim columns
}

var (
	circuitTable = &tableKind{"circuits", [][]field{{endA, bothEnds}, {endZ, bothEnds}}, []field{
		circuitID, addressA, addressZ, latitudeA, longitudeA, latitudeZ, longitudeZ, endA, endZ, bothEnds,
		carrier, capacity, length, delay, roundTrip, metric, availability, price, status, ducts, srlgs, tagList, tag,
	}}
	ductTable = &tableKind{"ducts", [][]field{{ducts, srlgs}, {circuitID}}, []field{ducts, srlgs, circuitID, ductKind, length, availability, tagList, tag}}
	siteTable = &tableKind{"sites", [][]field{{siteName}, {latitude, position, routerID, tag, tagList}},
		[]field{routerID, siteName, latitude, longitude, position, availability, tagList, tag}}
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

// squeeze leaves the letters and digits of a name, in lower case and without accents.
func squeeze(name string) string { return textfile.Squeeze(norm.NFD.String(srlg.Fold(name))) }

var meanings = map[field]string{
	circuitID: "circuit ID", endA: "A end", endZ: "Z end", delay: "delay one way", roundTrip: "round-trip delay", metric: "TE metric",
	srlgs: "SRLGs or risks", ductKind: "kind of risk", addressA: "address at the A end", addressZ: "address at the Z end",
	latitudeA: "latitude of the A end", longitudeA: "longitude of the A end", latitudeZ: "latitude of the Z end", longitudeZ: "longitude of the Z end",
	latitude: "latitude", longitude: "longitude", routerID: "router ID",
	bothEnds: "A and Z ends", position: "latitude, then longitude",
}

// Meaning says in words how the column is read.
func (c Column) Meaning() string {
	meaning := cmp.Or(meanings[field(c.Field)], c.Field)
	if c.Unit != "" {
		meaning += " in " + c.Unit
	}
	return meaning
}
