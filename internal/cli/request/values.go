package request

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"
)

// parsed registers a flag whose text parse turns into *field.
func parsed[T any](flags *pflag.FlagSet, field *T, name, usage string, parse func(string) (T, error)) {
	flags.Func(name, usage, func(text string) (err error) {
		*field, err = parse(text)
		return err
	})
}

// listed registers a flag that can be repeated, and takes lists with commas.
func listed(flags *pflag.FlagSet, name, usage string, add func(item string) error) {
	flags.Func(name, usage, func(text string) error {
		for item := range strings.SplitSeq(text, ",") {
			if err := add(strings.TrimSpace(item)); err != nil {
				return err
			}
		}
		return nil
	})
}

// oneOf returns a parser of the given words.
func oneOf[T any](words map[string]T) func(string) (T, error) {
	return func(text string) (T, error) {
		v, ok := words[strings.ToLower(text)]
		if !ok {
			return v, fmt.Errorf("%q is not one of %s", text, strings.Join(slices.Sorted(maps.Keys(words)), ", "))
		}
		return v, nil
	}
}

// between returns a parser of whole numbers.
func between[T uint8 | uint16 | uint32 | uint64](least, most T) func(string) (T, error) {
	return func(text string) (T, error) {
		n, err := strconv.ParseUint(text, 10, 64)
		if err != nil || n < uint64(least) || n > uint64(most) {
			return 0, fmt.Errorf("want a whole number from %d to %d", least, most)
		}
		return T(n), nil
	}
}

// asFloat adapts a parser to the numbers of PCEP.
func asFloat(parse func(string) (uint64, error)) func(string) (float32, error) {
	return func(text string) (float32, error) {
		n, err := parse(text)
		return float32(n), err
	}
}

var parseCount = asFloat(between[uint64](0, math.MaxUint32))

func parsePercent(text string) (float32, error) {
	v, err := strconv.ParseFloat(strings.TrimSuffix(text, "%"), 32)
	if err != nil || math.IsNaN(v) || v < 0 || v > 100 {
		return 0, errors.New("want a percentage from 0 to 100")
	}
	return float32(v), nil
}

func parseAddress(text string) (netip.Addr, error) {
	a, err := netip.ParseAddr(text)
	if err != nil || a.Zone() != "" {
		return a, fmt.Errorf("%q is not an IP address; PCEP knows routers and links only by address", text)
	}
	return a.Unmap(), nil
}

func host(a netip.Addr) netip.Prefix { return netip.PrefixFrom(a, a.BitLen()) }
