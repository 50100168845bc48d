package registry

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/api/dialect"
	"github.com/matchaudit/matchaudit/internal/policy"
	"github.com/matchaudit/matchaudit/internal/storage/store"
	"github.com/matchaudit/matchaudit/models/calibrated"
	"github.com/matchaudit/matchaudit/models/transformer"
	"github.com/matchaudit/matchaudit/pool"
)

// Seen holds the sorted fingerprints of the pools that a model learnt from.
type Seen []string

var seenPools = store.Format[Seen]{Version: 1}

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

// SeenBy returns the pools that a model learnt from.
func SeenBy(ctx context.Context, s *store.Store, card Card) (Seen, error) {
	return seenPools.Get(ctx, s, card.FileKey(seenFile))
}

// Loaded is a model that is ready to score pools with its locations.
type Loaded struct {
	policy.Model
	// Close frees it.
	Close func()
}

// WeightsFile returns the name of the file that Decode reads for a policy.
func WeightsFile(policyName string) string {
	if policyName == api.Calibrated {
		return CalibratedFile
	}
	return InferenceFile
}

// Decode opens the bytes of a policy's WeightsFile.
func Decode(rt transformer.Runtime, policyName string, weights []byte) (Loaded, error) {
	if policyName == api.Calibrated {
		model := &calibrated.Model{}
		return Loaded{policy.Model{Policy: policyName, Scorer: model}, func() {}}, model.UnmarshalBinary(weights)
	}
	model, err := transformer.Load(rt, weights)
	if err != nil {
		return Loaded{}, err
	}
	return Loaded{policy.Model{Policy: policyName, Scorer: model}, model.Close}, nil
}

// Load opens a stored model.
func Load(ctx context.Context, s *store.Store, rt transformer.Runtime, card Card) (Loaded, error) {
	weights, err := s.Get(ctx, card.FileKey(WeightsFile(card.Policy)))
	if err != nil {
		return Loaded{}, fmt.Errorf("model %s: %w", card.Model, err)
	}
	model, err := Decode(rt, card.Policy, weights)
	model.Locations = card.Locations
	return model, err
}

// Suits returns ErrUnsuited unless the locations, in order, are the model's, however they are spelt.
func Suits(model api.Model, locations []string) error {
	same := func(a, b string) bool { return dialect.Fold(a) == dialect.Fold(b) }
	if slices.EqualFunc(model.Locations, locations, same) {
		return nil
	}
	var faults []string
	for _, side := range []struct {
		words     string
		has, from []string
	}{{"it does not know ", locations, model.Locations}, {"the data lack ", model.Locations, locations}} {
		extra := slices.DeleteFunc(slices.Clone(side.has), func(name string) bool {
			return slices.ContainsFunc(side.from, func(other string) bool { return same(name, other) })
		})
		if len(extra) > 0 {
			faults = append(faults, side.words+strings.Join(extra, ", "))
		}
	}
	return fmt.Errorf("%w the data: %s was trained on other locations: %s. Train it again, or map the names under input.locations",
		ErrUnsuited, model, strings.Join(faults, ", and "))
}
