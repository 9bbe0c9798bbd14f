package term

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"
)

func TestSafe(t *testing.T) {
	for text, want := range map[string]string{
		"Zürich 東京":     "Zürich 東京",
		"a\x1b[2Jb":     `a\x1b[2Jb`,
		"a\r\nb\t":      `a\r\nb\t`,
		"\u009b\u202ex": `\u009b\u202ex`,
		"bad\xff":       `bad\xff`,
	} {
		if got := Safe(text); got != want {
			t.Errorf("Safe(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestCSVKeepsTextAsText(t *testing.T) {
	var out strings.Builder
	if err := CSV(&out, [][]any{{"=1+1", " @x", "-2.5", -3, "-Inf", "a,b", "\t=1", ""}}); err != nil {
		t.Fatal(err)
	}
	if want := `'=1+1,' @x,-2.5,-3,'-Inf,"a,b",\t=1,` + "\n"; out.String() != want {
		t.Errorf("got %q, want %q", out.String(), want)
	}
}

func TestJSONEscapesAndReadsBack(t *testing.T) {
	const text = "<é>\x1b\u009b\u202e\x7f\n"
	var out strings.Builder
	if err := JSON(&out, text); err != nil {
		t.Fatal(err)
	}
	if want := `"<é>\u001b\u009b\u202e\u007f\n"` + "\n"; out.String() != want {
		t.Errorf("got %q, want %q", out.String(), want)
	}
	var back string
	if err := json.Unmarshal([]byte(out.String()), &back); err != nil || back != text {
		t.Errorf("read back %q, %v", back, err)
	}
}

func TestPrinter(t *testing.T) {
	table := NewTable("NAME", "N", "NOTE").AlignRight(1)
	table.Row("東京", 5, Good.Of("ok"))
	table.Row("e\u0301\n", 100)
	for colour, want := range map[bool]string{
		false: "up\\a  7\nNAME    N  NOTE\n東京    5  ok\ne\u0301\\n   100\n",
		true: "\x1b[31mup\\a\x1b[0m  7\n\x1b[1mNAME\x1b[0m    \x1b[1mN\x1b[0m  \x1b[1mNOTE\x1b[0m\n" +
			"東京    5  \x1b[32mok\x1b[0m\ne\u0301\\n   100\n",
	} {
		var out strings.Builder
		p := NewPrinter(&out)
		p.colour = p.colour || colour
		p.Printf("%s %2d\n", Bad.Of("up\a"), 7)
		p.Table(table)
		if out.String() != want || p.Err() != nil {
			t.Errorf("colour %v: got %q, %v; want %q", colour, out.String(), p.Err(), want)
		}
	}
}

func TestProgressIsSilentOffATerminal(t *testing.T) {
	var out strings.Builder
	bar := NewProgress(&out, "pairs", 2)
	bar.Add(2)
	bar.Done()
	if out.Len() > 0 {
		t.Errorf("wrote %q", out.String())
	}
}

func TestReport(t *testing.T) {
	for _, c := range []struct {
		err  error
		code int
		text string
	}{
		{nil, 0, ""},
		{errors.New("a\x1b\nb"), ExitFailure, "pced: a\\x1b\nb\n"},
		{fmt.Errorf("path: %w", Usagef("no %s", "flag")), ExitUsage, "pced: path: no flag\n"},
		{Exit(ExitNegative, nil), ExitNegative, ""},
		{context.Canceled, ExitInterrupted, "pced: interrupted\n"},
	} {
		var out strings.Builder
		if code := Report(&out, c.err); code != c.code || out.String() != c.text {
			t.Errorf("Report(%v) = %d, %q; want %d, %q", c.err, code, out.String(), c.code, c.text)
		}
	}
}

func TestQuantities(t *testing.T) {
	for _, c := range []struct {
		parse func(string) (uint64, error)
		print func(uint64) string
		good  map[string]string
		bad   []string
	}{
		{ParseBandwidth, Bandwidth, map[string]string{
			"0": "0 bit/s", "010": "10 bit/s", "10G": "10 Gbit/s", "1.1g": "1.1 Gbit/s", "2.5 Gbit/s": "2.5 Gbit/s",
			"500Mbps": "500 Mbit/s", "1e9": "1 Gbit/s", "64kb/s": "64 kbit/s", ".4T": "400 Gbit/s",
		}, []string{"", "G", "-1G", "10GB", "10 GB/s", "1,5G", "0.5", "1e30", "NaN", "10Gi"}},
		{ParseDelay, Delay, map[string]string{
			"0": "0 µs", "20ms": "20 ms", "850 µs": "850 µs", "12345us": "12.345 ms", "1.5S": "1.5 s", "3\u03bcs": "3 µs",
		}, []string{"", "20", "-1ms", "0.1us", "5m", "0x"}},
	} {
		for text, want := range c.good {
			if n, err := c.parse(text); err != nil || c.print(n) != want {
				t.Errorf("%q gave %q, %v; want %q", text, c.print(n), err, want)
			}
		}
		for _, text := range c.bad {
			if n, err := c.parse(text); err == nil {
				t.Errorf("%q was read as %d", text, n)
			}
		}
	}
}
