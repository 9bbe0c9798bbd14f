package intent

// Ownership is what pced has learnt of its LSPs, and no router could tell it again: the
// C flag says at most that some PCE created one.
type Ownership struct {
	// Created holds the LSPs that pced created and has not seen gone, whether or
	// not they are still wanted.
	Created []LSP `json:"created,omitempty" yaml:"created,omitempty"`
	// Foreign names the wanted LSPs whose router had one of that name first.
	Foreign []string `json:"foreign,omitempty" yaml:"foreign,omitempty"`
	Homes   []Home   `json:"homes,omitempty" yaml:"homes,omitempty"`
}

// Records returns how many there are.
func (o Ownership) Records() int { return len(o.Created) + len(o.Foreign) + len(o.Homes) }

// An OwnershipChange is applied by taking out Removed, and then putting in Added.
// Either may repeat a record. If Whole, Added is all that there is.
type OwnershipChange struct {
	Whole          bool
	Added, Removed Ownership
}

// A Home is the path to which an LSP goes back. Peer and LSP identify it.
type Home struct {
	Peer string `json:"peer" yaml:"peer"` // the address of its router's session
	LSP  string `json:"lsp" yaml:"lsp"`
	To   string `json:"to" yaml:"to"` // the address of its end point
	// Drain names the one that moved the LSP, if any did.
	Drain string     `json:"drain,omitempty" yaml:"drain,omitempty"`
	Links []HomeLink `json:"links" yaml:"links"`
	Route []HomeHop  `json:"route,omitempty" yaml:"route,omitempty"`
}

// A HomeLink is one direction of a link. Addr and ID are those of the link's key.
type HomeLink struct {
	From string `json:"from" yaml:"from"`
	To   string `json:"to" yaml:"to"`
	Addr string `json:"addr,omitempty" yaml:"addr,omitempty"`
	ID   uint32 `json:"id,omitempty" yaml:"id,omitempty"`
}

// A HomeHop is one subobject of an ERO. Value is a label or an interface ID.
type HomeHop struct {
	Kind  string `json:"kind" yaml:"kind"`
	Addr  string `json:"addr,omitempty" yaml:"addr,omitempty"`
	Value uint32 `json:"value,omitempty" yaml:"value,omitempty"`
}
