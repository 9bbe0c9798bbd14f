package term

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// Between returns a parser of whole numbers from least to most.
func Between[T uint8 | uint16 | uint32 | uint64](least, most T) func(string) (T, error) {
	return func(text string) (T, error) {
		n, err := strconv.ParseUint(text, 10, 64)
		if err != nil || n < uint64(least) || n > uint64(most) {
			return 0, fmt.Errorf("give a whole number from %d to %d", least, most)
		}
		return T(n), nil
	}
}

// ParsePercent reads a share such as "0.5%", with or without the sign.
func ParsePercent(text string) (float64, error) {
	percent, err := strconv.ParseFloat(strings.TrimSpace(strings.TrimSuffix(text, "%")), 64)
	switch {
	case err != nil || math.IsNaN(percent):
		return 0, errors.New("give a percentage, as in 0.5%")
	case percent < 0 || percent > 100:
		return 0, errors.New("the percentage is not between 0 and 100")
	}
	return percent, nil
}
