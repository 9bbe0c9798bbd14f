package maintenance_test

import (
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/pced/pced/internal/spec/intent"
	"github.com/pced/pced/internal/spec/maintenance"
	"github.com/pced/pced/internal/testkit/testenv"
)

const window = "DTSTART:20400114T020000Z|DTEND:20400114T060000Z"

// calendar returns a notice with some events, whose lines are separated by "|".
func calendar(events ...string) string {
	text := "BEGIN:VCALENDAR|VERSION:2.0|"
	for _, e := range events {
		text += "BEGIN:VEVENT|X-MAINTNOTE-PROVIDER:p|X-MAINTNOTE-MAINTENANCE-ID:7|" + e + "|END:VEVENT|"
	}
	return strings.ReplaceAll(text+"END:VCALENDAR|", "|", "\r\n")
}

// A desk stores the drains of the notices that it takes.
type desk struct {
	*testing.T
	now    time.Time
	opts   maintenance.Options
	drains map[string]*intent.Drain
}

func newDesk(t *testing.T, now string) *desk {
	return &desk{T: t, now: testenv.Must(time.Parse(time.DateTime, now)), drains: map[string]*intent.Drain{}}
}

func (d *desk) take(text string) (outcomes []string, err error) {
	notices, err := maintenance.Parse([]byte(text))
	for _, n := range notices {
		updates, err := n.Updates(func(name string) *intent.Drain { return d.drains[name] }, d.now, d.opts)
		if err != nil {
			return nil, err
		}
		for _, u := range updates {
			if u.Stores() {
				d.drains[u.Drain.Name] = &u.Drain
			}
			outcome := u.Drain.Name + " " + u.Action
			for _, link := range u.Drain.Links {
				outcome += " " + link.Circuit
			}
			if len(u.Drain.Links) > 0 && !u.Drain.Over(d.now) {
				outcome += u.Drain.Start.UTC().Format(" 02T15:04") + u.Drain.End.UTC().Format("-02T15:04")
			}
			outcomes = append(outcomes, outcome)
		}
	}
	return outcomes, err
}

func (d *desk) want(text string, want ...string) {
	d.Helper()
	if got, err := d.take(text); err != nil || fmt.Sprint(got) != fmt.Sprint(want) {
		d.Errorf("got %q, %v; want %q, from\n%s", got, err, want, text)
	}
}

func TestCarriersNotices(t *testing.T) {
	sample := func(n int) string {
		return string(testenv.Must(os.ReadFile(testenv.Shared(t, "samples", "maintenance", fmt.Sprintf("notice-%d.ics", n)))))
	}
	const work, circuit = "example.com:WorkOrder-31415 ", " acme-widgets-as-a-service"
	d := newDesk(t, "2015-10-01 00:00:00")
	d.want(sample(1), work+"planned"+circuit+" 10T08:00-10T10:00")
	d.want(sample(2), work+"changed"+circuit+" 12T08:00-12T10:00")
	d.want(sample(3), work+"cancelled"+circuit)
	d.want(sample(2), work+"outdated"+circuit)
	d.now = d.now.Add(11*24*time.Hour + 7*time.Hour)
	d.want(sample(4), work+"planned"+circuit+" 12T07:00-12T10:00")
	d.now = d.now.Add(time.Hour)
	d.want(sample(5), work+"completed"+circuit)
	d.want(sample(6), "NTT (AS2914):GIN-CHG0123456 planned 246810 15T18:00-15T20:57")
	d.want(sample(7), "euNetworks.com:02345678 ignored")
}

func TestRevisions(t *testing.T) {
	const one, two = "UID:a|X-MAINTNOTE-OBJECT-ID:C-1|", "UID:b|X-MAINTNOTE-OBJECT-ID:C-2|DTSTART:20400115T020000Z|DURATION:P1DT30M"
	d := newDesk(t, "2040-01-01 00:00:00")
	d.want(calendar(one+window, two), "p:7 planned C-1 14T02:00-14T06:00", "p:7#2 planned C-2 15T02:00-16T02:30")
	d.want(calendar(two), "p:7#2 unchanged C-2 15T02:00-16T02:30")
	d.want(calendar(one+"SEQUENCE:2|X-MAINTNOTE-OBJECT-ID:C-3|"+window), "p:7 changed C-1 C-3 14T02:00-14T06:00")
	d.want(calendar(one+"SEQUENCE:1|X-MAINTNOTE-STATUS:CANCELLED"), "p:7 outdated C-1 C-3 14T02:00-14T06:00")
	d.want(calendar("UID:new|SEQUENCE:3|STATUS:Cancelled"), "p:7 cancelled C-1 C-3", "p:7#2 cancelled C-2")
	d.want(calendar(one+"SEQUENCE:2|"+window), "p:7 outdated C-1 C-3")

	d.drains["p:7"].Notice = nil
	if _, err := d.take(calendar(one + window)); err == nil {
		t.Error("a notice has replaced an operator's drain")
	}
}

func TestNoImpactIsBelievedOnlyOnRequest(t *testing.T) {
	notice := calendar("X-MAINTNOTE-IMPACT:NO-IMPACT|X-MAINTNOTE-OBJECT-ID:C-1|X-MAINTNOTE-OBJECT-ID;X-MAINTNOTE-OBJECT-IMPACT=OUTAGE:C-2|" + window)
	d := newDesk(t, "2040-01-01 00:00:00")
	d.want(notice, "p:7 planned C-1 C-2 14T02:00-14T06:00")
	d.opts.SkipNoImpact = true
	d.want(notice, "p:7 changed C-2 14T02:00-14T06:00")
}

func TestWorkOnNoNamedCircuitIsNotTakenForHarmless(t *testing.T) {
	if got, err := newDesk(t, "2040-01-01 00:00:00").take(calendar(window)); err == nil || !strings.Contains(err.Error(), "names no circuit") {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestFormsOfOneNotice(t *testing.T) {
	const circuit = "X-MAINTNOTE-OBJECT-ID:C-ü|"
	plain := calendar(circuit + window)
	for _, text := range []string{
		plain, "\uFEFF" + plain, strings.ReplaceAll(plain, "\r\n", "\n\n"), strings.TrimSpace(plain), plain + "\r\n",
		strings.Replace(plain, "ü", "\xc3\r\n \xbc", 1),
		calendar(circuit + "DTSTART;TZID=Europe/Berlin:20400114T030000|DURATION:PT4H"),
		calendar(circuit + `DTSTART;TZID="W. Europe Standard Time":20400114T030000|DTEND:20400114T060000Z`),
	} {
		newDesk(t, "2040-01-01 00:00:00").want(text, "p:7 planned C-ü 14T02:00-14T06:00")
	}
}

func TestFaultsAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"Dear customer":       "not a whole iCalendar",
		calendar(window)[:60]: "does not end in END:VCALENDAR",
		calendar():            "no event",
		strings.Replace(calendar(window), "PROVIDER", "SUPPLIER", 1):              "lacks X-MAINTNOTE-PROVIDER",
		calendar("DTSTART:20400114T020000|DURATION:PT4H"):                         "with its zone",
		calendar("DTSTART;TZID=Mars/Olympus:20400114T020000|DURATION:PT4H"):       "no zone",
		calendar("DTSTART;TZID=Europe/Berlin:20401028T023000|DURATION:PT4H"):      "twice",
		calendar("DTSTART:20400114T020000Z"):                                      "lacks DTEND",
		calendar("DTSTART:20400114T020000Z|DTEND:20400113T020000Z"):               "does not end after",
		calendar(window + "|RRULE:FREQ=DAILY"):                                    "recurs",
		calendar(window + "|SUMMARY:" + strings.Repeat("x", maintenance.MaxSize)): "MiB",
	} {
		if _, err := maintenance.Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// Taking a notice again adds no drain.
func FuzzNotice(f *testing.F) {
	f.Add(calendar("UID:a|X-MAINTNOTE-OBJECT-ID:C-1|"+window, "X-MAINTNOTE-OBJECT-ID:C-2|DTSTART;TZID=Europe/Berlin:20400114T030000|DURATION:PT4H"))
	f.Add(calendar("X-MAINTNOTE-OBJECT-ID:C-1|STATUS:CANCELLED"))
	f.Fuzz(func(t *testing.T, text string) {
		d := newDesk(t, "2040-01-01 00:00:00")
		_, _ = d.take(text)
		stored := len(d.drains)
		if _, _ = d.take(text); len(d.drains) != stored {
			t.Errorf("%d drains became %d", stored, len(d.drains))
		}
	})
}
