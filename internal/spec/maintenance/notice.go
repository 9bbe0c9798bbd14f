// Package maintenance turns carriers' maintenance notices into drains. A notice is
// iCalendar (RFC 5545) with X-MAINTNOTE properties, which name circuits.
package maintenance

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	ics "github.com/arran4/golang-ical"

	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/internal/spec"
	"github.com/pced/pced/internal/spec/intent"
)

// Limits on a file of notices.
const (
	MaxSize   = 1 << 20 // bytes
	MaxEvents = 1000
)

// A Notice is the latest that a file says of one piece of work.
type Notice struct {
	Provider, ID string
	Windows      []Window // in the file's order
}

// A Window is one event of a notice.
type Window struct {
	intent.Revision
	Start, End time.Time // may be missing once it is called off
	Summary    string
	Circuits   []Circuit
}

// A Circuit is one that is worked on.
type Circuit struct {
	ID     string
	Impact string // in lower case, such as "outage" or "no-impact"; empty if not stated
}

// Parse reads one calendar, or several in a row.
func Parse(raw []byte) ([]Notice, error) {
	// A line may be folded in the middle of a character (RFC 5545 §3.1).
	text, err := textfile.DecodeWithin(raw, MaxSize)
	if unfolded := unfold(raw); err == nil && !bytes.Contains(raw, []byte{0}) {
		text, err = textfile.Decode(unfolded)
	}
	if err != nil {
		return nil, err
	}
	events, err := eventsOf(string(text))
	if err != nil {
		return nil, err
	}
	var notices []Notice
	for i, e := range events {
		if notices, err = e.addTo(notices); err != nil {
			return nil, fmt.Errorf("event %d: %w", i+1, err)
		}
	}
	return notices, nil
}

var unfolder = strings.NewReplacer("\r\n ", "", "\r\n\t", "", "\n ", "", "\n\t", "")

func unfold(raw []byte) []byte { return []byte(unfolder.Replace(string(raw))) }

type event struct {
	*ics.VEvent
	cancelled bool // by its calendar's METHOD
}

func eventsOf(text string) (events []event, err error) {
	const last = "END:VCALENDAR"
	var lines []string
	for line := range strings.Lines(text + "\n") {
		if line = strings.TrimRight(line, " \t\n"); line != "" {
			lines = append(lines, line)
		}
		if line != last {
			continue
		}
		calendar, err := ics.ParseCalendar(strings.NewReader(strings.Join(lines, "\r\n") + "\r\n"))
		if err != nil {
			return nil, fmt.Errorf("this is not iCalendar; save the notice's .ics attachment: %.200s", err.Error())
		}
		cancelled := slices.ContainsFunc(calendar.CalendarProperties, func(p ics.CalendarProperty) bool {
			return p.IANAToken == string(ics.PropertyMethod) && spec.Fold(p.Value) == "cancel"
		})
		for _, e := range calendar.Events() {
			events = append(events, event{e, cancelled})
		}
		lines = nil
	}
	switch {
	case len(lines) > 0:
		return nil, errors.New("this is not a whole iCalendar file: it does not end in " + last)
	case len(events) == 0:
		return nil, errors.New("it holds no event")
	case len(events) > MaxEvents:
		return nil, fmt.Errorf("it holds more than %d events", MaxEvents)
	}
	return events, nil
}

// all returns the properties of a name, which may be in any letter case.
func (e event) all(name string) (found []ics.IANAProperty) {
	for _, p := range e.Properties {
		if p.Value = strings.TrimSpace(p.Value); strings.EqualFold(p.IANAToken, name) && p.Value != "" {
			found = append(found, p)
		}
	}
	return found
}

func (e event) value(name string) string {
	if found := e.all(name); len(found) > 0 {
		return found[0].Value
	}
	return ""
}

func parameter(p ics.IANAProperty, name string) string {
	for key, values := range p.ICalParameters {
		if strings.EqualFold(key, name) {
			return strings.Join(values, ",")
		}
	}
	return ""
}

// addTo makes the event a window of its notice, in place of an earlier revision of itself.
func (e event) addTo(notices []Notice) ([]Notice, error) {
	provider, id := e.value("X-MAINTNOTE-PROVIDER"), e.value("X-MAINTNOTE-MAINTENANCE-ID")
	if provider == "" || id == "" {
		return nil, errors.New("it is no maintenance notice: it lacks X-MAINTNOTE-PROVIDER or X-MAINTNOTE-MAINTENANCE-ID")
	}
	w, err := e.window()
	if err != nil {
		return nil, err
	}
	i := slices.IndexFunc(notices, func(n Notice) bool { return n.Provider == provider && n.ID == id })
	if i < 0 {
		return append(notices, Notice{provider, id, []Window{w}}), nil
	}
	windows := &notices[i].Windows
	switch k := slices.IndexFunc(*windows, func(old Window) bool { return w.UID != "" && old.UID == w.UID }); {
	case k < 0:
		*windows = append(*windows, w)
	case !w.Precedes((*windows)[k].Revision):
		(*windows)[k] = w
	}
	return notices, nil
}

func (e event) window() (w Window, err error) {
	w = Window{Summary: e.value("SUMMARY"), Revision: intent.Revision{UID: e.value("UID")}}
	if w.Status = spec.Fold(cmp.Or(e.value("X-MAINTNOTE-STATUS"), e.value("STATUS"))); e.cancelled || w.Status == "canceled" {
		w.Status = intent.Cancelled
	}
	for _, p := range e.all("X-MAINTNOTE-OBJECT-ID") {
		w.Circuits = append(w.Circuits, Circuit{p.Value, spec.Fold(cmp.Or(parameter(p, "X-MAINTNOTE-OBJECT-IMPACT"), e.value("X-MAINTNOTE-IMPACT")))})
	}
	sequence, err := strconv.ParseUint(cmp.Or(e.value("SEQUENCE"), "0"), 10, 32)
	if w.Sequence = uint32(sequence); err != nil {
		return w, fmt.Errorf("SEQUENCE: %.64q is not a number", e.value("SEQUENCE"))
	}
	w.Stamp, _ = e.time("DTSTAMP") // without it, the notice that comes last counts
	var errStart, errEnd error
	w.Start, errStart = e.time("DTSTART")
	w.End, errEnd = e.end(w.Start)
	switch {
	case w.CalledOff():
		return w, nil
	case e.value("RRULE")+e.value("RDATE")+e.value("RECURRENCE-ID") != "":
		return w, errors.New("it recurs; make a drain for each time")
	case errStart == nil && errEnd == nil && !w.End.After(w.Start):
		return w, errors.New("it does not end after it starts")
	}
	return w, cmp.Or(errStart, errEnd)
}

// end takes a DURATION of days, hours, minutes and seconds in place of DTEND.
func (e event) end(start time.Time) (time.Time, error) {
	text := spec.Fold(e.value("DURATION"))
	if text == "" || e.value("DTEND") != "" {
		return e.time("DTEND")
	}
	date, clock, _ := strings.Cut(strings.TrimPrefix(text, "p"), "t")
	days, errDays := strconv.ParseUint(strings.TrimSuffix(cmp.Or(date, "0"), "d"), 10, 16)
	rest, errRest := time.ParseDuration(cmp.Or(clock, "0"))
	if errDays != nil || errRest != nil {
		return time.Time{}, fmt.Errorf("DURATION: %.64q is not one such as PT4H or P1DT30M", text)
	}
	return start.AddDate(0, 0, int(days)).Add(rest), nil
}

// time refuses one without a zone: hours off, a drain would miss the work.
func (e event) time(name string) (time.Time, error) {
	found := e.all(name)
	if len(found) == 0 {
		return time.Time{}, fmt.Errorf("it lacks %s", name)
	}
	text, utc := strings.CutSuffix(strings.ToUpper(found[0].Value), "Z")
	clock, err := time.Parse("20060102T150405", text)
	zoneName := parameter(found[0], "TZID")
	switch {
	case err != nil || !utc && zoneName == "":
		return time.Time{}, fmt.Errorf("%s: %.64q is not a time with its zone, such as 20270102T030000Z", name, found[0].Value)
	case utc:
		return clock, nil
	}
	zone := ics.WindowsTimezoneToIANA(zoneName)
	if zone == nil {
		if zone, err = time.LoadLocation(zoneName); err != nil || zone == time.Local {
			return time.Time{}, fmt.Errorf("%s: there is no zone %.64q", name, zoneName)
		}
	}
	if clock, err = textfile.InZone(clock, zone); err != nil {
		return clock, fmt.Errorf("%s: %w", name, err)
	}
	return clock, nil
}
