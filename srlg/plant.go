package srlg

import "math"

// A Circuit is what an operator's records say about a link. Routers advertise none of it.
type Circuit struct {
	ID           string  // names the link; several links may ride one circuit
	Carrier      string  // counts as a tag with the key [CarrierKey]
	LengthKm     float64 // 0 if unknown
	Tags         Tags
	Availability Availability
	Route        Route
	// Surveyed says that the link's risks are known, even if it has neither one nor a route.
	Surveyed bool
	// Partial says that the link may have more risks than are listed, unless it has a route.
	// It never goes with Surveyed.
	Partial bool
}

// Availability is the share of time that something works.
type Availability struct {
	Percent float64
	Stated  bool
}

// Available returns a stated availability.
func Available(percent float64) Availability { return Availability{percent, true} }

// Unavailability returns the share of time that it does not work, from 0 to 1. That is
// 0 unless it is stated.
func (a Availability) Unavailability() float64 {
	if !a.Stated {
		return 0
	}
	return (100 - a.Percent) / 100
}

// HoursPerYear is the length of the year in every figure of availability.
const HoursPerYear = 365.25 * 24

// MaxCutsPerKmYear is the most that a file may state, far above any real rate.
const MaxCutsPerKmYear = 1

// Cuts model the availability of links and risks that state only a length. With the
// zero value they never fail.
type Cuts struct {
	PerKmYear   float64 // cuts of one kilometre in one year
	RepairHours float64 // mean time to repair
}

// Unavailability returns the share of time that a length of fibre is cut, from 0 to 1.
// Cuts arrive at random and are repaired side by side, so a whole works as often as
// all its parts do.
func (c Cuts) Unavailability(km float64) float64 {
	return -math.Expm1(-c.PerKmYear * km * c.RepairHours / HoursPerYear)
}
