package textfile

import (
	"testing"
	"time"
)

func TestTimesNeedAZone(t *testing.T) {
	var got struct{ At time.Time }
	for _, text := range []string{
		"2027-01-02T03:00:00Z", "2027-01-02 03:00:00Z", "2027-01-02t03:00:00.000z", "2027-01-02T04:00:00+0100",
		"2027-01-02 04:00 +01:00", "'2027-01-02 03:00 UTC'", "2027-01-01 22:00:00 -05",
		"2027-01-02 04:00 Europe/Berlin", "2027-01-01T22:00:00 America/New_York",
	} {
		got.At = time.Time{}
		if err := DecodeYAML([]byte("at: "+text), &got); err != nil || !got.At.Equal(time.Date(2027, 1, 2, 3, 0, 0, 0, time.UTC)) {
			t.Errorf("%s: got %v, %v", text, got.At, err)
		}
	}
	for _, text := range []string{"2027-01-02 03:00:00", "2027-01-02", "02/01/2027 03:00Z", "2027-01-02 03:00 CET"} {
		wantError(t, DecodeYAML([]byte("at: "+text), &got), "with its zone")
	}
}

func TestNamedZonesFollowTheirClocks(t *testing.T) {
	if got, err := ParseTime("2027-07-01 02:30 Europe/Berlin"); err != nil || got.Format(time.RFC3339) != "2027-07-01T02:30:00+02:00" {
		t.Errorf("got %v, %v", got, err)
	}
	for text, want := range map[string]string{
		"2027-03-28 02:30 Europe/Berlin": "skip", "2027-10-31 02:30 Europe/Berlin": "give +02:00 or +01:00",
		"2027-01-02 03:00 Europe/Berln": "no zone", "2027-01-02 03:00 +01:00 Europe/Berlin": "with its zone",
	} {
		_, err := ParseTime(text)
		wantError(t, err, want)
	}
}
