package exact

// A Method is a way to search. Each is exact; they differ in what they are quick at.
type Method uint8

// The methods.
const (
	BitSets   Method = iota // package pair, which the caller runs
	Conflicts               // branching on what two routes share
	Cores                   // branching on cuts that are too narrow for a flow
	Clauses                 // sharing the items out between two members, with clause learning
)

// A Shape is what decides among the methods.
type Shape struct {
	FitsBitSets bool
	Poolable    bool // flows can stand for the members
	Members     int
	Nodes       int // of the network
	Steps       int // that branching on conflicts has taken
}

// Choose returns the method that should go on with a search. Conflicts can express any problem
// and need no preparation, so they have the first steps, and whatever another method leaves.
func Choose(s Shape, t Tuning) Method {
	const groupSteps = 16
	pairSteps := 200 + s.Nodes/4 // each step of clause learning searches the whole network
	switch {
	case s.FitsBitSets && !t.Eager && !t.NoFlows:
		return BitSets
	case !s.Poolable || t.NoFlows:
		return Conflicts
	case s.Members > 2 && (s.Steps >= groupSteps || t.Eager):
		return Cores
	case s.Steps >= pairSteps || t.Eager:
		return Clauses
	}
	return Conflicts
}

func (s *Solver) method() Method {
	s.shape.Steps = s.steps
	return Choose(s.shape, s.Tuning)
}

// Tuning lets tests reach on small problems what only large ones reach.
type Tuning struct {
	Eager      bool // leave the conflicts before the first step
	NoFlows    bool // never leave them
	DepthFirst bool // as though the memory were full
	Hasty      bool // give up attempts, restart and forget a hundred times sooner
	MaxSteps   int  // if not 0, as though the budget ended then
}

// scaled returns a limit on effort or memory, as tuned.
func (s *Solver) scaled(limit int) int {
	if s.Tuning.Hasty {
		return max(limit/100, 1)
	}
	return limit
}
