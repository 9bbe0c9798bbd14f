package term

import (
	"fmt"
	"math/big"
	"regexp"
	"strconv"
	"strings"
)

// quantity matches a decimal number and its unit.
var quantity = regexp.MustCompile(`^(\d{1,30}(?:\.\d{0,30})?|\.\d{1,30})([eE][+-]?\d{1,2})?\s*(\D*)$`)

var (
	bitsPerPrefix = map[string]int64{"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12}
	bitRateUnit   = regexp.MustCompile(`^([kKmMgGtT]?)(?:|b|bps|b/s|bits?(?:/s)?|BPS)$`)
	// Both the micro sign and the Greek letter mu are in use.
	microsPerUnit = map[string]int64{"us": 1, "\u00b5s": 1, "\u03bcs": 1, "ms": 1e3, "s": 1e6}
)

// ParseBandwidth reads bits per second from text such as "10G", "2.5 Gbit/s"
// or "1000000". Prefixes are decimal. Bytes are refused.
func ParseBandwidth(text string) (uint64, error) {
	number, unit, ok := splitQuantity(text)
	prefix := bitRateUnit.FindStringSubmatch(unit)
	if !ok || prefix == nil {
		return 0, fmt.Errorf("%q is not a bandwidth: give bits per second, as in 500M or 2.5Gbit/s", text)
	}
	return scale(text, number, bitsPerPrefix[strings.ToLower(prefix[1])], "bits per second")
}

// ParseDelay reads microseconds from text such as "20ms" or "850 µs". Any
// number but 0 needs its unit.
func ParseDelay(text string) (uint64, error) {
	number, unit, ok := splitQuantity(text)
	micros, known := microsPerUnit[strings.ToLower(unit)]
	if !ok || !known && (unit != "" || number.Sign() != 0) {
		return 0, fmt.Errorf("%q is not a delay: give a number with us, ms or s, as in 20ms", text)
	}
	return scale(text, number, micros, "microseconds")
}

func splitQuantity(text string) (number *big.Rat, unit string, ok bool) {
	parts := quantity.FindStringSubmatch(strings.TrimSpace(text))
	if parts == nil {
		return nil, "", false
	}
	number, ok = new(big.Rat).SetString(parts[1] + parts[2])
	return number, strings.TrimSpace(parts[3]), ok
}

// scale multiplies exactly, so that "1.1G" is not one bit short.
func scale(text string, number *big.Rat, factor int64, unit string) (uint64, error) {
	switch number.Mul(number, big.NewRat(factor, 1)); {
	case !number.IsInt():
		return 0, fmt.Errorf("%q is not a whole number of %s", text, unit)
	case !number.Num().IsUint64():
		return 0, fmt.Errorf("%q is too large", text)
	}
	return number.Num().Uint64(), nil
}

// Bandwidth prints bits per second, as "2.5 Gbit/s".
func Bandwidth(bps uint64) string {
	return inUnits(bps, "bit/s", "kbit/s", "Mbit/s", "Gbit/s", "Tbit/s")
}

// Delay prints microseconds, as "12.345 ms".
func Delay(micros uint64) string { return inUnits(micros, "µs", "ms", "s") }

// inUnits prints n to three decimals in the largest unit that it fills. Each
// unit is a thousand times the one before.
func inUnits(n uint64, units ...string) string {
	value := float64(n)
	for ; value >= 1000 && len(units) > 1; units = units[1:] {
		value /= 1000
	}
	digits := strconv.FormatFloat(value, 'f', 3, 64)
	return strings.TrimSuffix(strings.TrimRight(digits, "0"), ".") + " " + units[0]
}

// Count prints a number of things, as "1 link" or "3 links".
func Count(n int, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return strconv.Itoa(n) + " " + thing + "s"
}
