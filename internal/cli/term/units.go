package term

import (
	"math"
	"strconv"
	"strings"

	"github.com/pced/pced/internal/input/textfile"
)

// ParseBandwidth reads bits per second from a flag, as files do.
func ParseBandwidth(text string) (uint64, error) { return textfile.ParseBandwidth(text) }

// ParseDelay reads microseconds from a flag, as files do.
func ParseDelay(text string) (uint64, error) { return textfile.ParseDelay(text) }

// Bandwidth prints bits per second, as "2.5 Gbit/s".
func Bandwidth(bps uint64) string {
	return inUnits(bps, "bit/s", "kbit/s", "Mbit/s", "Gbit/s", "Tbit/s")
}

// Delay prints microseconds, as "12.345 ms".
func Delay(micros uint64) string { return inUnits(micros, "µs", "ms", "s") }

// Length prints metres, as "1.5 km".
func Length(metres float64) string { return inUnits(uint64(math.Round(metres)), "m", "km") }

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
