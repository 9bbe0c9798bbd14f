package inventory

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"net/netip"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pced/pced/internal/input/table"
	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/srlg"
	"github.com/pced/pced/ted"
)

// A row reads the cells of one. It keeps the first fault.
type row struct {
	*header
	cells   table.Row
	decimal string // "." or ",", or "" if nothing tells
	// pointIsDecimal says that the file is of a kind that does not write 1.234 for a thousand.
	pointIsDecimal bool
	err            error
}

func (r *row) fail(f field, err error) { r.failIn(r.at[f], err) }

func (r *row) failIn(column int, err error) {
	if r.err == nil && err != nil {
		r.err = fmt.Errorf("column %q: %w", r.columns[column].Heading, err)
	}
}

// raw returns a field's cell, or "" if there is none or it says that it has no value.
func (r *row) raw(f field) string {
	if !r.has(f) {
		return ""
	}
	return r.rawIn(r.at[f])
}

func (r *row) rawIn(column int) string {
	text, f := r.cells.Cell(column), field(r.columns[column].Field)
	if textfile.IsMissing(text) && (f != endA && f != endZ && f != siteName || text == "-") {
		return ""
	} else if lostValue.MatchString(text) {
		r.failIn(column, fmt.Errorf("the spreadsheet has lost the value: %s", text))
	}
	return text
}

var lostValue = regexp.MustCompile(`^#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|#+)$`)

func (r *row) name(f field) string {
	name := textfile.OneLine(r.raw(f))
	if len(name) > maxName {
		r.fail(f, fmt.Errorf("longer than the limit of %d bytes", maxName))
	}
	return name
}

// betweenEnds matches what may stand between two ends in one cell, the surest first.
var betweenEnds = []*regexp.Regexp{regexp.MustCompile(`(?i) (?:to|[-–—/]) | ?(?:<-*>|-*>|[↔→]) ?`), regexp.MustCompile(`[-–—/]`)}

// ends reads a cell such as "Kiel - Oslo".
func (r *row) ends() (a, z string) {
	text := r.name(bothEnds)
	for _, separator := range betweenEnds {
		if parts := separator.Split(text, 3); len(parts) == 2 {
			return strings.TrimSpace(parts[0]), strings.TrimSpace(parts[1])
		} else if len(parts) > 2 {
			break
		}
	}
	r.fail(bothEnds, fmt.Errorf(`%.40q is not two ends such as "Kiel - Oslo": if the column holds something else, give --column '%s=ignore'`,
		text, r.columns[r.at[bothEnds]].Heading))
	return "", ""
}

// list returns the names in a field's cell.
func (r *row) list(f field) []string {
	if !r.has(f) {
		return nil
	}
	return r.listIn(r.at[f])
}

func (r *row) listIn(column int) (names []string) {
	for name := range textfile.Items(r.rawIn(column), ",;|\n") {
		if names = append(names, name); len(name) > maxName || len(names) > maxListed {
			r.failIn(column, fmt.Errorf("more than the limit of %d names, or of %d bytes in one", maxListed, maxName))
			return nil
		}
	}
	return names
}

var (
	// quantity matches digits with their separators, between a currency and a unit.
	quantity = regexp.MustCompile(`^(?:\p{Sc}|[A-Z]{3})?\s*(\d(?:[\d.,'’_\pZ]*\d)?|[.,]\d+)([eE][-+]?\d+)?\s*(\D*)$`)
	// either matches a number whose one separator could be of either kind.
	either       = regexp.MustCompile(`^[1-9]\d{0,2}[.,]\d{3}$`)
	grouped      = regexp.MustCompile(`^\d{1,3}(?:(?:,\d{2,3})*,\d{3}(?:\.\d*)?|(?:\.\d{3})+(?:,\d*)?)$`)
	spacers      = regexp.MustCompile(`['’_\pZ]`)
	undetermined = regexp.MustCompile(`(?i)^(tb[acd]|unknown|\?+|dark( fib(re|er))?)$`)
)

// decimalOf returns the decimal separator that some digits must have, if only one fits.
func decimalOf(digits string) string {
	last := strings.LastIndexAny(digits, ".,")
	if last < 0 || either.MatchString(digits) {
		return ""
	} else if separator := digits[last : last+1]; strings.Count(digits, separator) == 1 {
		return separator
	} else if separator == "," {
		return "."
	}
	return ","
}

// number returns a cell's number and the unit after it, or else the column's.
func (r *row) number(f field, text string) (value float64, unit string, ok bool) {
	if text == "" || undetermined.MatchString(text) {
		return 0, "", false
	}
	parts := quantity.FindStringSubmatch(text)
	if parts == nil {
		r.fail(f, fmt.Errorf("%.40q is not a number", text))
		return 0, "", false
	}
	digits := spacers.ReplaceAllString(parts[1], "")
	decimal := cmp.Or(decimalOf(digits), r.decimal)
	if decimal == "" && r.pointIsDecimal && !strings.Contains(digits, ",") {
		decimal = "."
	} else if decimal == "" && either.MatchString(digits) {
		r.fail(f, fmt.Errorf("%q may have decimals or thousands: settle it with --decimal point or --decimal comma", text))
	}
	if thousands := map[string]string{".": ",", ",": "."}[decimal]; grouped.MatchString(digits) {
		digits = strings.ReplaceAll(digits, thousands, "")
	}
	value, err := strconv.ParseFloat(strings.ReplaceAll(digits, ",", ".")+parts[2], 64)
	if err != nil {
		r.fail(f, fmt.Errorf("%.40q is not a number", text))
	}
	return value, cmp.Or(strings.TrimSpace(parts[3]), r.columns[r.at[f]].Unit), r.err == nil
}

func (r *row) lacksUnit(f field, example string) {
	r.fail(f, fmt.Errorf("%.40q has no unit: settle it with --column '%s=%s:%s'", r.raw(f), r.columns[r.at[f]].Heading, f, example))
}

// bounded returns a value of at most limit.
func (r *row) bounded(f field, value, limit float64) float64 {
	if value > limit {
		r.fail(f, fmt.Errorf("%.40q is too large", r.raw(f)))
	}
	return value
}

func (r *row) kilometres() float64 {
	value, unit, ok := r.number(length, r.raw(length))
	metres, known := textfile.LengthUnit(unit)
	if ok && unit == "" {
		r.lacksUnit(length, "km")
	} else if ok && !known {
		r.fail(length, fmt.Errorf("%.40q is not km, m, mi or ft", unit))
	}
	return r.bounded(length, math.Round(value*metres)/1000, 1e6)
}

// microseconds returns the delay one way.
func (r *row) microseconds() uint32 {
	f, ways := delay, 1.0
	if r.raw(delay) == "" {
		f, ways = roundTrip, 2
	}
	value, unit, ok := r.number(f, r.raw(f))
	each, err := textfile.ParseDelay("1" + unit)
	if ok && unit == "" {
		r.lacksUnit(f, "ms")
	} else if ok {
		r.fail(f, err)
	}
	return uint32(r.bounded(f, math.Round(value*float64(each)/ways), math.MaxUint32))
}

var (
	bundle   = regexp.MustCompile(`^(\d{1,3})\s*[x×*]\s*(.+)$`)
	ethernet = regexp.MustCompile(`(?i)^([mgt])(?:b|bs|b/s|bits?|be|e|ige|bps)?(?: (?:wave|lan|wan).*)?$`)
	// signalRates are the line rates of SDH and SONET, and the client rates of OTN.
	signalRates = map[string]float64{
		"stm1": 155.52e6, "stm4": 622.08e6, "stm16": 2488.32e6, "stm64": 9953.28e6, "stm256": 39813.12e6,
		"oc3": 155.52e6, "oc12": 622.08e6, "oc48": 2488.32e6, "oc192": 9953.28e6, "oc768": 39813.12e6,
		"otu1": 2.5e9, "otu2": 10e9, "otu2e": 10e9, "otu3": 40e9, "otu4": 100e9, "ge": 1e9, "gige": 1e9, "fe": 100e6,
	}
)

// bitsPerSecond reads 100G, 10GE, 2x100G, STM-64 and the like.
func (r *row) bitsPerSecond() uint64 {
	const leastBare = 1e6 // no circuit is slower, and no other unit has such numbers
	text, count := r.raw(capacity), 1.0
	if parts := bundle.FindStringSubmatch(text); parts != nil {
		count, _ = strconv.ParseFloat(parts[1], 64)
		text = parts[2]
	}
	if rate, known := signalRates[textfile.Squeeze(text)]; known {
		return uint64(count * rate)
	}
	value, unit, ok := r.number(capacity, text)
	each, err := textfile.ParseBandwidth("1" + ethernet.ReplaceAllString(unit, "$1"))
	if ok && unit == "" && value < leastBare {
		r.lacksUnit(capacity, "G")
	} else if ok && err != nil {
		r.fail(capacity, fmt.Errorf("%.40q is not a capacity such as 100G, 10GE, 2x100G or STM-64", text))
	}
	return uint64(r.bounded(capacity, math.Round(count*value*float64(each)), 1e18))
}

func (r *row) amount(f field, limit float64) *float64 {
	if value, _, ok := r.number(f, r.raw(f)); ok {
		return new(r.bounded(f, value, limit))
	}
	return nil
}

// percent reads an availability. A spreadsheet stores 99.9% as 0.999.
func (r *row) percent() *float64 {
	text, hasSign := strings.CutSuffix(r.raw(availability), "%")
	value, ok := textfile.ParseFloat(strings.Replace(text, ",", ".", 1))
	switch {
	case text == "" || undetermined.MatchString(text):
		return nil
	case !ok || value < 0:
		r.fail(availability, fmt.Errorf("%.40q is not a share such as 99.95%%", text))
	case value <= 1 && !hasSign:
		value = math.Round(value*1e12) / 1e10
	}
	return new(r.bounded(availability, value, 100))
}

// angle matches degrees, perhaps with minutes, seconds and a hemisphere.
var angle = regexp.MustCompile(`^([-+−NSEW]?)\s*([\d.]+(?:E[-+]\d+)?)\s*(?:[°º]\s*(?:([\d.]+)\s*['′’]\s*(?:([\d.]+)\s*(?:["″”]|'')?)?)?)?\s*([NSEW]?)$`)

func (r *row) degrees(f field, text string, limit float64, hemispheres string) (sum float64) {
	parts := angle.FindStringSubmatch(strings.ToUpper(strings.ReplaceAll(text, ",", ".")))
	ok := parts != nil && strings.Trim(parts[1]+parts[5], "-+−"+hemispheres) == ""
	for i := 0; ok && i < 3; i++ {
		value, err := strconv.ParseFloat(cmp.Or(parts[2+i], "0"), 64)
		sum, ok = sum+value/math.Pow(60, float64(i)), err == nil
	}
	if !ok || sum > limit {
		r.fail(f, fmt.Errorf("%.40q is not an angle of at most %v degrees", text, limit))
	} else if strings.ContainsAny(parts[1]+parts[5], "-−SW") {
		sum = -sum
	}
	return math.Round(sum*1e7) / 1e7
}

func (r *row) position(lat, lon field) ted.Optional[ted.Position] {
	if hasLat, hasLon := r.raw(lat) != "", r.raw(lon) != ""; hasLat != hasLon {
		r.err = cmp.Or(r.err, errors.New("a position needs both a latitude and a longitude"))
	} else if hasLat {
		return ted.Some(ted.Position{Lat: r.degrees(lat, r.raw(lat), 90, "NS"), Lon: r.degrees(lon, r.raw(lon), 180, "EW")})
	}
	return ted.Optional[ted.Position]{}
}

// twoAngles matches a latitude and a longitude in one cell, the surest way first.
var twoAngles = []*regexp.Regexp{
	regexp.MustCompile(`^(.+?)\s*(?:;|,\s)\s*(.+)$`), regexp.MustCompile(`^(.+\d\W*[NS]),?\s*(.+)$`),
	regexp.MustCompile(`^(\S+)\s+(\S+)$`), regexp.MustCompile(`^([^,]*\.[^,]*),([^,]+)$`),
}

// latLon reads a position as maps copy it, such as "54.32, 10.13".
func (r *row) latLon() ted.Optional[ted.Position] {
	text := r.raw(position)
	for _, pattern := range twoAngles {
		if parts := pattern.FindStringSubmatch(text); parts != nil {
			return ted.Some(ted.Position{Lat: r.degrees(position, parts[1], 90, "NS"), Lon: r.degrees(position, parts[2], 180, "EW")})
		}
	}
	if text != "" {
		r.fail(position, fmt.Errorf(`%.40q is not a position such as "54.32, 10.13"`, text))
	}
	return ted.Optional[ted.Position]{}
}

// address reads an IPv4 address, with or without the length of its prefix.
func (r *row) address(f field) netip.Addr {
	text, _, _ := strings.Cut(r.raw(f), "/")
	addr, _ := netip.ParseAddr(text)
	if text != "" && !addr.Is4() {
		r.fail(f, fmt.Errorf("%.40q is not an IPv4 address: if the column has others, give --column '%s=ignore'", text, r.columns[r.at[f]].Heading))
	}
	return addr
}

func (r *row) tags() srlg.Tags {
	texts := r.list(tagList)
	for i, c := range r.columns {
		if field(c.Field) != tag {
			continue
		}
		key := strings.Replace(srlg.Fold(c.Heading), "countries", "country", 1)
		if value := r.cells.Cell(i); value == "NA" { // Namibia
			texts = append(texts, key+"="+value)
		}
		for value := range textfile.Items(r.cells.Cell(i), ",;|\n") {
			texts = append(texts, key+"="+value)
		}
	}
	tags, err := srlg.ParseTags(texts...)
	r.err = cmp.Or(r.err, err)
	return tags
}

// decimalIn returns the decimal separator that a table's numbers show, or "" if they show
// none, or both.
func (h *header) decimalIn(rows []table.Row) string {
	var seen []string
	for _, row := range rows {
		for _, f := range []field{length, capacity, price, delay, roundTrip} {
			if parts := quantity.FindStringSubmatch(row.Cell(h.at[f])); h.has(f) && parts != nil {
				if decimal := decimalOf(spacers.ReplaceAllString(parts[1], "")); decimal != "" && !slices.Contains(seen, decimal) {
					seen = append(seen, decimal)
				}
			}
		}
	}
	if len(seen) != 1 {
		return ""
	}
	return seen[0]
}
