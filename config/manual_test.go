package config

import (
	"fmt"
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/pced/pced/internal/input/textfile"
	"github.com/pced/pced/internal/testkit/testenv"
)

var (
	sectionHeading = regexp.MustCompile("^### `(\\w+)`")
	// defaultsRow matches a row of keys whose defaults are all numbers or code.
	defaultsRow = regexp.MustCompile("^\\| (`[\\w`, ]+`) \\| ((?:`[^`]+`|[0-9, ])+) \\|")
)

func TestManualStatesTheDefaults(t *testing.T) {
	page, err := os.ReadFile(testenv.Repository(t, "docs", "reference", "settings.md"))
	testenv.Check(t, err)
	section, checked := "", 0
	for line := range strings.Lines(strings.ReplaceAll(string(page), "\r", "")) {
		if heading := sectionHeading.FindStringSubmatch(line); heading != nil {
			section = heading[1]
		}
		row := defaultsRow.FindStringSubmatch(line)
		if row == nil {
			continue
		}
		keys, values := strings.Split(row[1], ", "), strings.Split(row[2], ", ")
		if len(keys) != len(values) {
			t.Fatalf("the keys and defaults do not pair up: %s", line)
		}
		for i, key := range keys {
			setting := fmt.Sprintf("%s: {%s: %s}", section, key, strings.ReplaceAll(values[i], ",", ""))
			stated := Default()
			if err := textfile.DecodeYAML([]byte(strings.ReplaceAll(setting, "`", "")), stated); err != nil || !reflect.DeepEqual(stated, Default()) {
				t.Errorf("docs/reference/settings.md has %s, which is not the default (%v)", setting, err)
			}
			checked++
		}
	}
	if checked < 30 {
		t.Errorf("found only %d defaults", checked)
	}
}
