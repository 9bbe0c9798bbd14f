package textfile

import (
	"fmt"
	"strings"
)

var metresPerUnit = map[string]float64{
	"m": 1, "metre": 1, "meter": 1, "km": 1000, "kilometre": 1000, "kilometer": 1000,
	"mi": 1609.344, "mile": 1609.344, "ft": 0.3048, "feet": 0.3048,
}

// LengthUnit returns the metres in a unit such as "km" or "miles".
func LengthUnit(unit string) (float64, bool) {
	metres, known := metresPerUnit[strings.TrimSuffix(strings.ToLower(unit), "s")]
	return metres, known && !strings.EqualFold(unit, "ms")
}

// ParseLength reads metres from text such as "200m" or "1.5 km". Any number but 0 needs its unit.
func ParseLength(text string) (float64, error) {
	number, unit, ok := splitQuantity(text)
	metres, known := LengthUnit(unit)
	if !ok || !known && (unit != "" || number.Sign() != 0) {
		return 0, fmt.Errorf("%.60q is not a length: give a number with m, km, ft or mi, as in 200m", text)
	}
	value, _ := number.Float64()
	return value * metres, nil
}
