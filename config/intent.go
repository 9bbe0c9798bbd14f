package config

import "github.com/pced/pced/internal/intent"

// The types of the intent section, which the store and the HTTP API share with
// the settings file. Their fields are its keys, and as stable as the rest of
// this package. Their methods serve the daemon, and may change.
type (
	// Intent is what the operator wants of the network.
	Intent = intent.Set
	// A Group asks for LSPs to be disjoint.
	Group = intent.Group
	// A Member picks LSPs of one head-end for a [Group].
	Member = intent.Member
	// An Association is the key under which routers signal a [Group].
	Association = intent.Association
	// An LSP is one that pced creates.
	LSP = intent.LSP
	// A Pair makes two disjoint LSPs of an [LSP].
	Pair = intent.Pair
	// A Drain empties some [Resources] for planned work.
	Drain = intent.Drain
	// Resources name routers, links and risks.
	Resources = intent.Resources
	// A Link names one link, or all between two routers.
	Link = intent.Link
)
