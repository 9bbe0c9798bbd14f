package spec

import (
	"reflect"
	"slices"
	"strings"
	"sync"
)

// A Field is one value of [Constraints], as its tags describe it. The flags, the
// page's form and the text of an LSP are made from these, and the API's schema
// from the same tags.
type Field struct {
	Key   string `json:"key"` // in JSON and YAML, such as "avoid.nodes"
	Flag  string `json:"flag"`
	Label string `json:"label"`
	Doc   string `json:"doc"`
	// Arg stands for the value in a command's help, and says how it is written:
	// a RATE as 10G, a TIME as 20ms. It is empty for a switch.
	Arg     string   `json:"arg"`
	Choices []string `json:"choices,omitempty"` // the only values, if they are words
	List    bool     `json:"list"`

	index []int
}

var choices = map[string][]string{"SETUP": setups, "METRIC": metrics, "MODE": protections, "KIND": fewestWords}

// Fields lists the fields in the order of the struct. Callers share the result.
var Fields = sync.OnceValue(func() []Field { return FieldsOf(reflect.TypeFor[Constraints]()) })

// FieldsOf lists the fields of any struct that have a label. Only those of [Fields] can be
// looked up in [Constraints].
func FieldsOf(t reflect.Type) []Field { return fieldsOf(t, Field{}) }

// fieldsOf lists those of a struct. The tags of a struct within it are prefixes.
func fieldsOf(t reflect.Type, outer Field) (fields []Field) {
	for member := range t.Fields() {
		tag := member.Tag.Get
		key, _, _ := strings.Cut(tag("json"), ",")
		f := Field{
			Key: strings.Trim(outer.Key+"."+key, "."), Flag: outer.Flag + tag("flag"),
			Label: strings.TrimSpace(outer.Label + " " + tag("label")), Doc: strings.TrimSpace(outer.Doc + " " + tag("doc")),
			Arg: tag("arg"), Choices: choices[tag("arg")], List: member.Type.Kind() == reflect.Slice,
			index: slices.Concat(outer.index, member.Index),
		}
		if member.Type.Kind() == reflect.Struct {
			fields = append(fields, fieldsOf(member.Type, f)...)
		} else if tag("label") != "" {
			f.Flag = strings.TrimSuffix(f.Flag, "-") // it may have no name but the prefix
			fields = append(fields, f)
		}
	}
	return fields
}

// In returns a pointer to the field of c.
func (f Field) In(c *Constraints) any { return f.value(c).Addr().Interface() }

// IsSet reports whether c says anything in the field.
func (f Field) IsSet(c *Constraints) bool {
	v := f.value(c)
	return !v.IsZero() && (!f.List || v.Len() > 0)
}

func (f Field) value(c *Constraints) reflect.Value {
	return reflect.ValueOf(c).Elem().FieldByIndex(f.index)
}
