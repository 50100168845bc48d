package policy

import (
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"strconv"

	"github.com/matchaudit/matchaudit/pool"
)

// Scorer is a trained model's weights, ready to use.
type Scorer interface {
	Scores(*pool.Pool) (pool.Matrix, error)
}

// Model is a trained model.
type Model struct {
	// Kind is the policy that was trained.
	Kind string
	Scorer
	// Locations, if set, are the model's spelling of the pools' locations.
	Locations []string
	Seen      Seen
}

// Close frees what the scorer holds outside Go's memory.
func (m Model) Close() {
	if holder, holds := m.Scorer.(interface{ Close() }); holds {
		holder.Close()
	}
}

// Respelt returns a pool with the model's spelling of its locations.
func (m Model) Respelt(p *pool.Pool) *pool.Pool {
	if m.Locations == nil {
		return p
	}
	respelt := *p
	respelt.Locations = m.Locations
	return &respelt
}

// Seen holds the sorted fingerprints of the pools that a model learnt from.
type Seen []string

// Fingerprint knows a pool again by who is in it and where they were placed,
// even after its scores or outcomes are updated.
func Fingerprint(p *pool.Pool) string {
	text := append([]byte(p.ID), 0)
	for i := range p.People {
		text = append(append(text, p.People[i].ID...), 0)
		text = append(strconv.AppendInt(text, int64(p.People[i].Location), 10), 0)
	}
	digest := sha256.Sum256(text)
	return hex.EncodeToString(digest[:8])
}

// Has reports whether the model learnt from the pool.
func (s Seen) Has(p *pool.Pool) bool {
	if len(s) == 0 {
		return false
	}
	_, found := slices.BinarySearch(s, Fingerprint(p))
	return found
}
