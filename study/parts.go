package study

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"

	"github.com/autoinfl/autoinfl/internal/simulation"
)

// Part is a stretch of one setting's replicates: those from From up to, but without, To. All three count from 0.
type Part struct {
	Setting, From, To int
}

// partVersion is the newest version of a finished part that is understood.
const partVersion = 1

// finishedPart is what [Study.RunPart] encodes.
type finishedPart struct {
	Version int                `json:"version"`
	Digest  string             `json:"digest"`
	Part    Part               `json:"part"`
	Tallies simulation.Tallies `json:"tallies"`
}

// Parts cuts the study into parts of at most size replicates, and at least one.
func (s *Study) Parts(size int) (parts []Part) {
	for k, setting := range s.plan.Settings {
		step := min(max(size, 1), setting.Replicates)
		for from := 0; from < setting.Replicates; from += step {
			parts = append(parts, Part{k, from, min(from+step, setting.Replicates)})
		}
	}
	return parts
}

func (s *Study) has(p Part) bool {
	return 0 <= p.Setting && p.Setting < len(s.plan.Settings) && 0 <= p.From && p.From < p.To && p.To <= s.plan.Settings[p.Setting].Replicates
}

// RunPart runs a part's replicates one after another, and returns their sums for [Study.Combine].
func (s *Study) RunPart(ctx context.Context, part Part) ([]byte, error) {
	if !s.has(part) {
		return nil, fmt.Errorf("the study has no part %+v", part)
	}
	setting := s.plan.Settings[part.Setting]
	tallies := setting.NewTallies()
	for index := part.From; index < part.To; index++ {
		outcomes, err := setting.Replicate(ctx, index)
		if err != nil {
			return nil, err
		}
		tallies.Add(index, outcomes)
	}
	return json.Marshal(finishedPart{partVersion, setting.Digest, part, tallies})
}

// Combine returns the result of the study from what [Study.RunPart] returned, in any order. A part that
// was run twice counts once. It is an error if a replicate is missing, or is in two different parts.
func (s *Study) Combine(finished iter.Seq[[]byte]) (*Result, error) {
	tallies := s.newTallies()
	seen := map[Part]bool{}
	for encoded := range finished {
		f, err := s.decodePart(encoded)
		if err != nil {
			return nil, err
		}
		if !seen[f.Part] {
			seen[f.Part] = true
			tallies[f.Part.Setting].Merge(f.Tallies)
		}
	}
	if err := s.checkCover(slices.Collect(maps.Keys(seen))); err != nil {
		return nil, err
	}
	return s.result(tallies), nil
}

func (s *Study) decodePart(encoded []byte) (finishedPart, error) {
	var f finishedPart
	err := json.Unmarshal(encoded, &f)
	switch {
	case f.Version > partVersion:
		return f, fmt.Errorf("a finished part has version %d, and this autoinfl reads only up to version %d", f.Version, partVersion)
	case err != nil:
		return f, fmt.Errorf("a finished part cannot be read: %w", err)
	case !s.has(f.Part) || f.Digest != s.plan.Settings[f.Part.Setting].Digest:
		return f, errors.New("a finished part is from another study")
	}
	sameLines := func(a, b simulation.Tally) bool { return len(a.Lines) == len(b.Lines) }
	if !slices.EqualFunc(f.Tallies, s.plan.Settings[f.Part.Setting].NewTallies(), sameLines) {
		return f, errors.New("a finished part is damaged")
	}
	return f, nil
}

// checkCover returns an error unless each replicate is in exactly one of the parts.
func (s *Study) checkCover(parts []Part) error {
	slices.SortFunc(parts, func(a, b Part) int { return cmp.Compare(a.From, b.From) })
	next := make([]int, len(s.plan.Settings))
	for _, p := range parts {
		if p.From < next[p.Setting] {
			return fmt.Errorf("replicate %d of setting %d is in two different parts", p.From, p.Setting)
		}
		if p.From == next[p.Setting] {
			next[p.Setting] = p.To
		}
	}
	for k, setting := range s.plan.Settings {
		if next[k] < setting.Replicates {
			return fmt.Errorf("replicate %d of setting %d is in none of the parts", next[k], k)
		}
	}
	return nil
}
