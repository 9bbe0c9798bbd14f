package published

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// termsPerLine keeps lines within the 255 characters that every reader takes.
const termsPerLine = 5

// zero is a variable that every file has and fixes at 0. The format has no
// empty sum, so this stands in for one.
const zero = "zero"

// An lpFile is a program over binary variables, in the CPLEX LP format.
type lpFile struct {
	comment   string
	objective []term // to minimise
	rows      []byte
	variables []string
}

type term struct {
	factor   int64
	variable string
}

// variable declares a variable, and returns its name.
func (f *lpFile) variable(format string, args ...any) string {
	name := fmt.Sprintf(format, args...)
	f.variables = append(f.variables, name)
	return name
}

// constrain adds a row, unless it is empty and holds anyway.
func (f *lpFile) constrain(name string, terms []term, relation string, value int64) {
	if len(terms) > 0 || relation == "=" && value != 0 {
		f.rows = fmt.Appendf(appendSum(f.rows, name, terms), " %s %d\n", relation, value)
	}
}

func appendSum(b []byte, name string, terms []term) []byte {
	b = fmt.Appendf(b, " %s:", name)
	if len(terms) == 0 {
		terms = []term{{1, zero}}
	}
	for i, t := range terms {
		if i > 0 && i%termsPerLine == 0 {
			b = append(b, "\n  "...)
		}
		sign := '+'
		if t.factor < 0 {
			sign = '-'
		}
		b = fmt.Appendf(b, " %c %d %s", sign, max(t.factor, -t.factor), t.variable)
	}
	return b
}

func (f *lpFile) bytes() (b []byte) {
	for line := range strings.SplitSeq(f.comment, "\n") {
		b = fmt.Appendf(b, "\\ %s\n", line)
	}
	b = appendSum(append(b, "Minimize\n"...), "goal", f.objective)
	b = fmt.Appendf(b, "\nSubject To\n%s nothing: %s = 0\nBinary\n %[2]s\n", f.rows, zero)
	for names := range slices.Chunk(f.variables, termsPerLine) {
		b = fmt.Appendf(b, " %s\n", strings.Join(names, " "))
	}
	return append(b, "End\n"...)
}

// solutionStatus finds the status in a solution file of HiGHS, GLPK or CBC.
var solutionStatus = regexp.MustCompile(`(?m)\AModel status\s+(.*\S)|^Status: +(.*\S)|\A(.*) - objective value`)

// readSolution returns the variables that an optimal solution sets to 1. All
// three solvers list a variable's name and then its value.
func readSolution(text []byte, variables []string) (chosen map[string]bool, feasible bool, err error) {
	match := solutionStatus.FindSubmatch(text)
	if match == nil {
		return nil, false, fmt.Errorf("not a solution file of HiGHS, CBC or GLPK: it begins %.40q", text)
	}
	switch status := string(bytes.Join(match[1:], nil)); strings.ToLower(status) {
	case "optimal", "integer optimal":
	case "infeasible", "integer infeasible", "integer empty":
		return nil, false, nil
	default:
		return nil, false, fmt.Errorf("the solver ended with the status %q", status)
	}
	chosen = make(map[string]bool, len(variables))
	for _, name := range variables {
		chosen[name] = false
	}
	// GLPK marks an integer variable with a star.
	words := slices.DeleteFunc(strings.Fields(string(text)), func(word string) bool { return word == "*" })
	for i := 1; i < len(words); i++ {
		if _, declared := chosen[words[i-1]]; declared {
			value, err := strconv.ParseFloat(words[i], 64)
			if err != nil {
				return nil, false, fmt.Errorf("the solver gives %s the value %q", words[i-1], words[i])
			}
			chosen[words[i-1]] = value > 0.5
		}
	}
	return chosen, true, nil
}
