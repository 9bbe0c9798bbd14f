package srlg

import (
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"golang.org/x/text/encoding/unicode"
)

const cleanCSV = `risk,kind,srlg,a,b,address,parallel
Öresund bridge,crossing,,København,Malmö,,all
Öresund bridge,crossing,,,,10.128.0.4,
Duct 9,duct,7,kiel,oslo,10.128.0.1,
`

const cleanYAML = `# As surveyed.
risks:
  - name: Öresund bridge
    kind: crossing
    links:
      - {a: København, b: Malmö, parallel: all}
      - 10.128.0.4/31
  - {name: Duct 9, kind: duct, srlg: 7, note: leased, links: [{a: kiel, b: oslo, address: 10.128.0.1}]}
`

func TestCataloguesAsSaved(t *testing.T) {
	want := []Entry{
		{Name: "Öresund bridge", Kind: "crossing", Links: []LinkRef{
			{A: "København", B: "Malmö", Parallel: true}, {Addr: netip.MustParseAddr("10.128.0.4")},
		}},
		{Name: "Duct 9", Kind: "duct", IDs: Set{7}, Links: []LinkRef{{A: "kiel", B: "oslo", Addr: netip.MustParseAddr("10.128.0.1")}}},
	}
	edit := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(cleanCSV) }
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(edit(",", "\t", "\n", "\r\n"))
	if err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{
		"CSV":             cleanCSV,
		"YAML":            cleanYAML,
		"semicolons":      "\ufeffsep=;\r\n" + edit(",", ";", "\n", "\r\n"),
		"Unicode text":    utf16,
		"Windows-1252":    edit("Ö", "\xd6", "ø", "\xf8", "ö", "\xf6"),
		"title rows":      "Risks: the \"north\", 2026\n,,,\n\n" + cleanCSV,
		"empty rows":      edit("\n", "\n,,,,,,\n\n# checked\n"),
		"padding":         edit(",", " ,\u00a0"),
		"headings":        edit("risk,kind,srlg,a,b,address,parallel", "Risk Name,TYPE,SRLG-ID,A end,Z end,IP address,Parallel"),
		"further columns": edit("\n", ",\"notes,\nwrapped\"\n"),
		"header again":    edit("Duct 9", "risk,kind,srlg,a,b,address,parallel\nDuct 9"),
		"decimals":        edit(",7,", ",7.0,"),
		"case and accent": edit("Öresund bridge,crossing,,,", "O\u0308RESUND  BRIDGE,Crossing,,,"),
	} {
		got, err := ParseCatalogue([]byte(text))
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		if diff := cmp.Diff(want, got.Entries, cmpopts.EquateComparable(netip.Addr{}),
			cmpopts.IgnoreFields(Entry{}, "Line"), cmpopts.IgnoreFields(LinkRef{}, "Line")); diff != "" {
			t.Errorf("%s: -want +got:\n%s", name, diff)
		}
	}
}

func TestCatalogueFaults(t *testing.T) {
	const header = "title\n\nrisk,kind,srlg,a,b\n"
	for _, c := range [][2]string{
		{"", "the file is empty"},
		{"x,duct,a,b", "not a risk catalogue"},
		{"PK\x03\x04", "save the sheet as CSV"},
		{"\n\nrisk,a,site", "line 3: there is a column for only one end"},
		{header, "line 3: the table has no rows"},
		{"risk,name,a,b", "mean the same"},
		{"id,risk,a,b", `an "id" column is ambiguous`},
		{"risk,srgl,a,b", `unknown column "srgl" (did you mean "srlg"?)`},
		{header + "x,,,a,b\n\n,,,a,c", "line 6: no risk is named"},
		{header + "x,,,a,", "line 4: a link needs both"},
		{header + "x,,,a,a", "line 4: both ends"},
		{header + "x,duct,,,", `line 4: "x" has neither a link nor an SRLG number`},
		{header + "x,,1.234,a,b", "line 4: expected an SRLG number"},
		{header + "x, west,duct,,a,b", "line 4: the row has more cells"},
		{header + "\"x,,,a,b\ny,,,a,c", "line 4: extraneous or missing \""},
		{header + "x,duct,,a,b\nx,bridge,,a,c", `line 5: "x" is of the kind "bridge" here`},
		{header + "x,,7,a,b\ny,,7,a,c", "line 5: SRLG 7 already belongs to the risk on line 4"},
		{header + strings.Repeat("x,,,a,\n", 30), "line 23: a link needs both of its ends, or an interface address\nand more"},
		{"risks:", "no risks are listed"},
		{"riks:\n- name: x", `line 1: unknown key "riks" (did you mean "risks"?)`},
		{"risks:\n- name: x\n  link: []", `line 3: unknown key "link"`},
		{"risks:\n- name: x\n  links: [kiel, oslo]", "line 3: expected a link such as"},
		{"risks:\n- name: x\n  links: [[a, b]]\n  links: [[a, c]]", `line 4: key "links" is already set`},
		{"risks:\n- {name: x, links: {address: 10.0.0}}", "line 2: expected an interface address"},
	} {
		if _, err := ParseCatalogue([]byte(c[0])); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%q:\n got %v\nwant %s", c[0], err, c[1])
		}
	}
}

func TestOnlyAnSRLGColumn(t *testing.T) {
	c, err := ParseCatalogue([]byte("srlg,a,b\n7,a,b\nElbe,a,c\n7,b,c"))
	if err != nil || len(c.Entries) != 2 || !c.Entries[0].IDs.Contains(7) || len(c.Entries[0].Links) != 2 || c.Entries[1].Name != "Elbe" {
		t.Errorf("got %v, %v", c, err)
	}
}

func TestNamedID(t *testing.T) {
	// The first 52 bits of the SHA-256 of "elbe-crossing", below bit 52. Stored
	// exclusions name risks by ID, so it must never change.
	if got := NamedID(" ELBE–Crossing"); got != 0x1de6ba4442e937 {
		t.Errorf("got %#x", got)
	}
}

func TestSet(t *testing.T) {
	s := NewSet(9, 2, 9).Union(Set{2, 5})
	if !slices.Equal(s, Set{2, 5, 9}) || !s.Contains(5) || s.Contains(4) {
		t.Errorf("got %v", s)
	}
}

func FuzzCatalogue(f *testing.F) {
	f.Add([]byte(cleanCSV))
	f.Add([]byte(cleanYAML))
	f.Add([]byte(plantYAML))
	f.Fuzz(func(t *testing.T, data []byte) {
		c, err := ParseCatalogue(data)
		if err != nil {
			return
		}
		for _, e := range c.Entries {
			if len(e.IDs) == 0 && (e.Name == "" || len(e.Links) == 0) || e.Line < 1 || strings.ContainsAny(e.Name+e.Kind, "\n\x1b") {
				t.Errorf("accepted %+v", e)
			}
			for _, l := range e.Links {
				if (l.A == "" || l.B == "") && !l.Addr.IsValid() && l.Circuit == "" {
					t.Errorf("accepted %+v", l)
				}
			}
		}
	})
}
