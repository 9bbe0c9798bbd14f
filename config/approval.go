package config

// An ApprovalRule says what becomes of the moves that fit all of its lists that are not empty.
type ApprovalRule struct {
	Causes   []string `yaml:"causes"    json:"causes,omitempty"`
	HeadEnds []string `yaml:"head_ends" json:"head_ends,omitempty"`
	Services []string `yaml:"services"  json:"services,omitempty"`
	Mode     string   `yaml:"mode"      json:"mode"` // automatic, propose or leave
}

func (r *ApprovalRule) check(f *faults, key string) {
	f.oneOf(key+".mode", r.Mode, "automatic", "propose", "leave")
}
