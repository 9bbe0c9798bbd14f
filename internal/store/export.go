package store

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/pced/pced/internal/input/escape"
	"github.com/pced/pced/internal/spec/intent"
)

// An Export is a [Document] that passes item by item.
type Export struct {
	Format int
	// Items come list by list. An error is the last.
	Items iter.Seq2[Item, error]
	// Tag is the entity tag of what [Keeper.Export] returns.
	Tag string
}

// An Item is one member of a list of a [Document].
type Item struct {
	list  int // in lists
	value json.RawMessage
}

type list struct{ key, kind string }

// lists are those of a [Document], in their order.
var lists = []list{
	{"groups", groupKind}, {"lsps", lspKind}, {"drains", drainKind}, {"services", serviceKind},
	{"created", createdKind}, {"foreign", foreignKind}, {"homes", homeKind},
}

// ExportRecords checks records, and returns all that they hold.
func ExportRecords(records Records) (Export, error) {
	for key, value := range records {
		if _, err := Decode(Records{key: value}); err != nil {
			return Export{}, err
		}
	}
	var counted formats
	counted.count(records, +1)
	return exportRecords(records, counted.needed(), anyKey), nil
}

// ExportSet returns a set's items.
func ExportSet(set intent.Set) (Export, error) {
	records, err := encode(Document{Set: set})
	if err != nil {
		return Export{}, err
	}
	return ExportRecords(records)
}

// exportRecords takes valid records, which may change once it has returned.
func exportRecords(records Records, format int, wanted func(key string) bool) Export {
	type entry struct {
		Item
		key string
	}
	entries := make([]entry, 0, len(records))
	for key, value := range records {
		if wanted(key) {
			list := slices.IndexFunc(lists, func(l list) bool { return strings.HasPrefix(key, l.kind) })
			entries = append(entries, entry{Item{list, value}, key})
		}
	}
	return Export{Format: format, Items: func(yield func(Item, error) bool) {
		slices.SortFunc(entries, func(a, b entry) int { return cmp.Or(a.list-b.list, strings.Compare(a.key, b.key)) })
		for _, e := range entries {
			if !yield(e.Item, nil) {
				return
			}
		}
	}}
}

// Merge returns the items of both exports, in each list those of e first.
func (e Export) Merge(other Export) Export {
	return Export{Format: max(e.Format, other.Format), Items: func(yield func(Item, error) bool) {
		next, stop := iter.Pull2(e.Items)
		defer stop()
		first, firstErr, more := next()
		upTo := func(list int) bool {
			for ; more && first.list <= list; first, firstErr, more = next() {
				if !yield(first, firstErr) {
					return false
				}
			}
			return true
		}
		for item, err := range other.Items {
			if !upTo(item.list) || !yield(item, err) {
				return
			}
		}
		upTo(len(lists))
	}}
}

// ReadExport reads what [Export.WriteSet] wrote, as its items are asked for.
func ReadExport(r io.Reader, format int) Export {
	return Export{Format: format, Items: func(yield func(Item, error) bool) {
		if err := readSet(json.NewDecoder(r), yield); err != nil {
			if errors.Is(err, io.EOF) {
				err = io.ErrUnexpectedEOF
			}
			yield(Item{}, fmt.Errorf("reading the export: %w", err))
		}
	}}
}

func readSet(decoder *json.Decoder, yield func(Item, error) bool) error {
	expect := func(want json.Delim) error {
		token, err := decoder.Token()
		if err == nil && token != want {
			err = fmt.Errorf("got %.64v in place of %v", token, want)
		}
		return err
	}
	if err := expect('{'); err != nil {
		return err
	}
	for decoder.More() {
		key, err := decoder.Token()
		if err != nil {
			return err
		}
		item := Item{list: slices.IndexFunc(lists, func(l list) bool { return l.key == key })}
		if item.list < 0 {
			return fmt.Errorf("unknown list %.64q", key)
		}
		for err = expect('['); err == nil && decoder.More(); item.value = nil {
			if err = decoder.Decode(&item.value); err == nil && !yield(item, nil) {
				return nil
			}
		}
		if err != nil {
			return err
		}
		if err := expect(']'); err != nil {
			return err
		}
	}
	return expect('}')
}

// A layout is the text around the items of an export.
type layout struct {
	begin, end         string
	firstList, newList string // formats that take the list's key
	between, endList   string
	item               func(Item) ([]byte, error)
}

func (e Export) write(w io.Writer, l layout) error {
	out, list := bufio.NewWriter(w), -1 // out keeps its first error
	fmt.Fprint(out, l.begin)
	for item, err := range e.Items {
		var text []byte
		if err == nil {
			text, err = l.item(item)
		}
		if err != nil {
			// A part of a backup must not pass for the whole: an import would delete the rest.
			fmt.Fprint(out, "\n@ this export is incomplete\n")
			return errors.Join(err, out.Flush())
		}
		switch {
		case list == item.list:
			fmt.Fprint(out, l.between)
		case list < 0:
			fmt.Fprintf(out, l.firstList, lists[item.list].key)
		default:
			fmt.Fprintf(out, l.endList+l.newList, lists[item.list].key)
		}
		list = item.list
		if _, err := out.Write(text); err != nil {
			return err
		}
	}
	if list >= 0 {
		fmt.Fprint(out, l.endList)
	}
	fmt.Fprint(out, l.end)
	return out.Flush()
}

// WriteSet writes an [intent.Set] in JSON, which has no version.
func (e Export) WriteSet(w io.Writer) error {
	return e.write(w, layout{
		begin: "{", firstList: "%q:[", between: ",", endList: "]", newList: ",%q:[", end: "}\n",
		item: func(item Item) ([]byte, error) { return item.value, nil },
	})
}

// WriteJSON writes an indented [Document].
func (e Export) WriteJSON(w io.Writer) error {
	const margin, list = "\n    ", ",\n  %q: [\n    "
	return e.write(w, layout{
		begin: fmt.Sprintf("{\n  \"version\": %d", e.Format), firstList: list, between: "," + margin, endList: "\n  ]", newList: list, end: "\n}\n",
		item: func(item Item) ([]byte, error) {
			var text bytes.Buffer
			err := json.Indent(&text, item.value, margin[1:], "  ")
			return escape.Append(nil, text.String(), "\n"), err
		},
	})
}

// WriteYAML writes a [Document].
func (e Export) WriteYAML(w io.Writer) error {
	return e.write(w, layout{begin: fmt.Sprintf("version: %d\n", e.Format), firstList: "%s:\n", newList: "%s:\n", item: Item.yaml})
}

// yaml returns the lines of the item, as a member of its list.
func (i Item) yaml() ([]byte, error) {
	var doc Document
	if err := doc.add(lists[i.list].kind, i.value); err != nil {
		return nil, fmt.Errorf("%s: %w", lists[i.list].key, err)
	}
	var text bytes.Buffer
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	err := errors.Join(encoder.Encode(doc), encoder.Close())
	_, lines, _ := bytes.Cut(text.Bytes(), []byte("\n")) // the first has the list's key
	return lines, err
}
