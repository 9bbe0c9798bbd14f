package ask

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/pced/pced/compute"
	"github.com/pced/pced/internal/cli/term"
	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/internal/spec"
)

// AddConstraints registers a flag for each field of c, unless flags has its own of
// that name.
func AddConstraints(flags *pflag.FlagSet, c *spec.Constraints) {
	for _, field := range spec.Fields() {
		if flags.Lookup(field.Flag) != nil {
			continue
		}
		if toggle, ok := field.In(c).(*bool); ok {
			flags.BoolVar(toggle, field.Flag, false, field.Doc)
			continue
		}
		usage := field.Doc + examples[field.Arg]
		if field.List {
			usage += "; may be repeated"
		}
		flags.Var(value{field, c}, field.Flag, usage)
	}
}

var examples = map[string]string{
	"RATE": ", such as 10G", "TIME": ", such as 20ms", "MASK": ", such as 0x5",
	"A,B": "; A,B,INTERFACE picks one of several", "AFFINITIES": ", such as red,40",
}

// ChooseSetup applies --sr and --srv6.
func ChooseSetup(c *spec.Constraints, srMPLS, srv6 bool) error {
	switch {
	case srMPLS && srv6:
		return errors.New("give either --sr or --srv6")
	case (srMPLS || srv6) && c.Setup != "":
		return errors.New("--sr and --srv6 are short for --setup; give only one")
	case srMPLS:
		c.Setup = spec.SetupName(compute.SRMPLS)
	case srv6:
		c.Setup = spec.SetupName(compute.SRv6)
	}
	return nil
}

// Arguments returns the flags that would set c, such as "--max-delay 20ms".
func Arguments(c *spec.Constraints) (arguments []string) {
	for _, field := range spec.Fields() {
		for _, text := range (value{field, c}).texts() {
			arguments = append(arguments, strings.TrimSpace("--"+field.Flag+" "+text))
		}
	}
	return arguments
}

// A value is the flag of one field. How it is written follows from the field's Go
// type and its Arg.
type value struct {
	spec.Field
	of *spec.Constraints
}

func (v value) Type() string   { return v.Arg }
func (v value) String() string { return strings.Join(v.texts(), " ") }

func (v value) Set(text string) error {
	whole := term.Between[uint64](0, math.MaxUint64)
	switch v.Arg {
	case "RATE":
		whole = term.ParseBandwidth
	case "TIME":
		whole = term.ParseDelay
	}
	switch p := v.In(v.of).(type) {
	case *string:
		*p = spec.Fold(text)
	case *uint32:
		return Into(p, parseMask)(text)
	case *uint64:
		return Into(p, whole)(text)
	case **uint64:
		return setOptional(p, whole, text)
	case **uint8:
		return setOptional(p, term.Between[uint8](0, math.MaxUint8), text)
	case **float64:
		return setOptional(p, term.ParsePercent, text)
	case *[]spec.Link:
		link, err := spec.ParseLink(text)
		*p = append(*p, link)
		return err
	case *[]string:
		*p = append(*p, v.items(text)...)
	default:
		return fmt.Errorf("no flag can set a %T", p)
	}
	return nil
}

// items splits a list at its commas. The name of a router or a risk may hold one.
func (v value) items(text string) []string {
	if v.Arg != "AFFINITIES" {
		return []string{text}
	}
	items := strings.Split(text, ",")
	for i := range items {
		items[i] = strings.TrimSpace(items[i])
	}
	return items
}

// texts is the inverse of Set, with one text for each time that the flag is given.
func (v value) texts() (texts []string) {
	if !v.IsSet(v.of) {
		return nil
	}
	switch p := v.In(v.of).(type) {
	case *string:
		return []string{*p}
	case *uint32:
		return []string{fmt.Sprintf("%#x", *p)}
	case *uint64:
		return []string{v.amount(*p)}
	case **uint64:
		return []string{v.amount(**p)}
	case **uint8:
		return []string{fmt.Sprint(**p)}
	case **float64:
		return []string{fmt.Sprint(**p, "%")}
	case *[]spec.Link:
		for _, l := range *p {
			texts = append(texts, strings.Join(slices.DeleteFunc([]string{l.A, l.B, l.Interface, l.Circuit}, func(s string) bool { return s == "" }), ","))
		}
		return texts
	case *[]string:
		return *p
	}
	return []string{""} // a switch
}

func (v value) amount(n uint64) string {
	switch v.Arg {
	case "RATE":
		return strings.ReplaceAll(term.Bandwidth(n), " ", "")
	case "TIME":
		return strings.ReplaceAll(term.Delay(n), " ", "")
	}
	return strconv.FormatUint(n, 10)
}

func setOptional[T any](target **T, parse func(string) (T, error), text string) error {
	*target = new(T)
	return Into(*target, parse)(text)
}

func parseMask(text string) (uint32, error) {
	mask, isNumber := textfile.ParseUint(text)
	if !isNumber || mask > math.MaxUint32 {
		return 0, errors.New("give a mask of 32 bits, as in 0x5; the flags that end in -affinity take names and numbers")
	}
	return uint32(mask), nil
}
