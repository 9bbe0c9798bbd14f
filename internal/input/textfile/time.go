package textfile

import (
	"errors"
	"fmt"
	"strings"
	"time"
	_ "time/tzdata" // a container image may have no zones
)

// timeLayouts are the spellings of a moment, in capitals and without spaces.
// Each has a zone, since a guess could be hours off.
var timeLayouts = []string{
	"2006-01-02T15:04:05Z07:00", "2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05Z07",
	"2006-01-02T15:04Z07:00", "2006-01-02T15:04Z0700", "2006-01-02T15:04Z07",
}

const timeExample = "a date and time with its zone, such as 2027-01-02T03:00:00Z, 2027-01-02 04:00 +01:00 or 2027-01-02 04:00 Europe/Berlin"

// ParseTime reads a moment as people write it.
func ParseTime(text string) (time.Time, error) {
	words := strings.Fields(text)
	if last := len(words) - 1; last > 0 && strings.Contains(words[last], "/") {
		return parseInZone(strings.Join(words[:last], " "), words[last])
	}
	text = strings.ToUpper(strings.Join(words, " "))
	if !strings.Contains(strings.TrimSuffix(text, "UTC"), "T") {
		text = strings.Replace(text, " ", "T", 1)
	}
	text = strings.NewReplacer(" ", "", "UTC", "Z").Replace(text)
	for _, layout := range timeLayouts {
		if t, err := time.Parse(layout, text); err == nil {
			return t, nil
		}
	}
	return time.Time{}, errors.New("give " + timeExample)
}

func parseInZone(text, name string) (time.Time, error) {
	zone, err := time.LoadLocation(name)
	if err != nil {
		return time.Time{}, fmt.Errorf("there is no zone %.64q; write it as in Europe/Berlin or America/New_York", name)
	}
	clock, err := ParseTime(text + "Z")
	if err != nil {
		return time.Time{}, err
	}
	return InZone(clock, zone)
}

// InZone returns the moment at which a zone's clocks show what clock shows in UTC. It refuses
// a time that they skip or repeat when they are changed.
func InZone(clock time.Time, zone *time.Location) (time.Time, error) {
	var moments []time.Time
	for _, shift := range []time.Duration{-24 * time.Hour, 24 * time.Hour} {
		_, offset := clock.Add(shift).In(zone).Zone()
		t := clock.Add(-time.Duration(offset) * time.Second).In(zone)
		if _, then := t.Zone(); then == offset && (len(moments) == 0 || !t.Equal(moments[0])) {
			moments = append(moments, t)
		}
	}
	switch shown := clock.UTC().Format("2006-01-02 15:04"); len(moments) {
	case 0:
		return time.Time{}, fmt.Errorf("the clocks of %s skip %s", zone, shown)
	case 2:
		return time.Time{}, fmt.Errorf("the clocks of %s show %s twice; give %s or %s as its zone", zone, shown, moments[0].Format("-07:00"), moments[1].Format("-07:00"))
	}
	return moments[0], nil
}
