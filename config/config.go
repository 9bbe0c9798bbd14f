// Package config reads the daemon's settings from flags, the environment and a
// YAML file. A flag beats its variable, which beats the file.
//
// Each section of the file is a struct with its own defaults and checks.
package config

import (
	"os"
	"path/filepath"
	"slices"
	"time"

	"go.yaml.in/yaml/v3"
)

// A Config holds every setting. Start from [Default] or [Load].
type Config struct {
	Topology  string `yaml:"topology"`  // a topology file
	Risks     string `yaml:"risks"`     // a risk catalogue
	Positions string `yaml:"positions"` // a topology file that says where routers stand
	StateDir  string `yaml:"state_dir"` // for what operators create at run time
	// AffinityNames names administrative groups, which BGP-LS only numbers.
	AffinityNames map[string]uint32 `yaml:"affinity_names"`

	Log          Log          `yaml:"log"`
	HTTP         HTTP         `yaml:"http"`
	PCEP         PCEP         `yaml:"pcep"`
	Associations Associations `yaml:"associations"`
	Search       Search       `yaml:"search"`
	BGP          BGP          `yaml:"bgp"`
	Control      Control      `yaml:"control"`
	HA           HA           `yaml:"ha"`
	History      History      `yaml:"history"`
	Notify       Notify       `yaml:"notify"`
	// Approval holds rules, of which the first that fits a move applies. Without one it is automatic.
	Approval []ApprovalRule `yaml:"approval"`

	// Intent holds groups, LSPs and drains as the file has them. The daemon
	// reads and checks them, with those that it is given at run time.
	Intent yaml.Node `yaml:"intent"`

	stateDirIsDefault bool
}

// StateDirChosen reports whether somebody named StateDir, if only by the path
// that it has anyway.
func (c *Config) StateDirChosen() bool { return !c.stateDirIsDefault }

// Default returns the settings that apply where nothing else is said, except
// that it leaves StateDir empty: nothing is then kept beyond the process.
func Default() *Config {
	return &Config{
		Log:          Log{Level: "info", Format: "text"},
		HTTP:         defaultHTTP(),
		PCEP:         defaultPCEP(),
		Associations: defaultAssociations(),
		Search:       Search{Algorithm: "auto", Budget: 250 * time.Millisecond},
		BGP:          defaultBGP(),
		Control:      defaultControl(),
		HA:           defaultHA(),
		History:      History{Retention: 2160 * time.Hour, MaxSizeMiB: 512},
		Notify:       defaultNotify(),
	}
}

// defaultStateDir returns the StateDir that [Load] falls back on: that of the XDG
// Base Directory Specification, or the system's for a user without a home.
func defaultStateDir() string {
	if dir := os.Getenv("XDG_STATE_HOME"); filepath.IsAbs(dir) {
		return filepath.Join(dir, "pced")
	}
	home, err := os.UserHomeDir()
	if err != nil {
		return "/var/lib/pced"
	}
	return filepath.Join(home, ".local", "state", "pced")
}

// Validate reports every mistake outside Intent, each with its key.
func (c *Config) Validate() error {
	var f faults
	c.Log.check(&f)
	c.HTTP.check(&f)
	c.PCEP.check(&f)
	c.Associations.check(&f)
	c.Search.check(&f)
	c.BGP.check(&f)
	c.Control.check(&f)
	c.HA.check(&f)
	c.History.check(&f)
	c.Notify.check(&f)
	for i := range c.Approval {
		c.Approval[i].check(&f, entry("approval", i))
	}
	if c.Topology != "" && len(c.BGP.Peers) > 0 {
		f.add("topology", "a topology file and BGP-LS peers are both set; choose one source")
	}
	return f.err()
}

// paths returns the settings that name files.
func (c *Config) paths() []*string {
	return slices.Concat([]*string{&c.Topology, &c.Risks, &c.Positions, &c.StateDir}, c.HTTP.paths(), c.PCEP.paths(), c.BGP.paths(), c.HA.paths(), c.Notify.paths())
}

// Log says what is logged, and how.
type Log struct {
	Level  string `yaml:"level"`  // debug, info, warn or error
	Format string `yaml:"format"` // text or json
}

func (l *Log) check(f *faults) {
	f.oneOf("log.level", l.Level, "debug", "info", "warn", "error")
	f.oneOf("log.format", l.Format, "text", "json")
}

// Search configures path computation.
type Search struct {
	Algorithm string        `yaml:"algorithm"` // for disjoint groups
	Budget    time.Duration `yaml:"budget"`    // for one request or group
	Workers   int           `yaml:"workers"`   // 0 is two more than there are processors
}

func (s *Search) check(f *faults) {
	within(f, "search.budget", s.Budget, time.Microsecond, time.Hour)
	within(f, "search.workers", s.Workers, 0, 1024)
}
