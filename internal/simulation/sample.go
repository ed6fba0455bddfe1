package simulation

import (
	"context"
	"crypto/sha256"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/autoinfl/autoinfl/table"
)

// sample is the data of one replicate.
type sample struct {
	*Setting
	index     int
	rows      int
	table     *table.Table
	variables map[string][]float64 // what laws may use
	members   [][]int              // the rows of each cluster
	planted   []bool
	used      []int // the rows that the model uses; set by the fit
}

// stream returns random numbers that depend only on the study's seed, the replicate's index and their
// purpose. So settings share their random numbers, and a new column leaves the others as they were.
func (s *sample) stream(purpose string) *rand.Rand {
	return rand.New(rand.NewChaCha8(sha256.Sum256(fmt.Appendf(nil, "%d %d %s", s.seed, s.index, purpose))))
}

// drawSample draws the columns and chooses the planted units.
func (s *Setting) drawSample(ctx context.Context, index int) (*sample, error) {
	d := &sample{Setting: s, index: index, rows: s.data.rows, table: s.data.file, variables: map[string][]float64{}}
	if err := d.layOut(ctx); err != nil {
		return nil, err
	}
	early := s.data.plantingTime()
	if err := d.drawColumns(ctx, s.data.columns[:early]); err != nil {
		return nil, err
	}
	if err := d.plant(ctx); err != nil {
		return nil, err
	}
	return d, d.drawColumns(ctx, s.data.columns[early:])
}

func counting(n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = float64(i + 1)
	}
	return values
}

// layOut settles the rows and the clusters.
func (s *sample) layOut(ctx context.Context) error {
	if s.data.clusters > 0 {
		if err := s.drawClusters(ctx); err != nil {
			return err
		}
	}
	s.variables[rowVariable] = counting(s.rows)
	if s.data.cluster != "" {
		if err := s.findClusters(); err != nil {
			return err
		}
	}
	for _, name := range s.table.Names() {
		if c, err := s.table.Column(name); err == nil { // no law may use a column that has a fault
			s.variables[name] = c.Values()
		}
	}
	return nil
}

func (s *sample) drawClusters(ctx context.Context) error {
	d := s.data
	sizes, err := d.size.evaluate(ctx, d.clusters, map[string][]float64{d.cluster: counting(d.clusters)}, s.stream("sizes"))
	if err != nil {
		return err
	}
	var labels []float64
	for k, size := range sizes {
		if size < 1 || !isWhole(size) {
			return d.size.errorf("a cluster's size must be a whole number from 1, not %v", size)
		}
		if float64(len(labels))+size > mostRows {
			return d.size.errorf("past the limit of %d rows in a replicate", mostRows)
		}
		labels = append(labels, slices.Repeat([]float64{float64(k + 1)}, int(size))...)
	}
	s.rows = len(labels)
	return s.set(table.Numbers(d.cluster, labels))
}

func (s *sample) findClusters() error {
	labels, err := s.table.Labels(s.data.cluster)
	if err != nil {
		return err
	}
	numbers := map[float64]int{}
	for row, label := range labels.Values() {
		k, seen := numbers[label]
		if !seen {
			k = len(s.members)
			numbers[label] = k
			s.members = append(s.members, nil)
		}
		s.members[k] = append(s.members[k], row)
	}
	sizes, positions := make([]float64, s.rows), make([]float64, s.rows)
	for _, rows := range s.members {
		for k, row := range rows {
			sizes[row], positions[row] = float64(len(rows)), float64(k+1)
		}
	}
	s.variables[sizeVariable], s.variables[positionVariable] = sizes, positions
	return nil
}

func (s *sample) set(c *table.Column) (err error) {
	s.variables[c.Name()] = c.Values()
	s.table, err = s.table.With(c)
	return err
}

func (s *sample) drawColumns(ctx context.Context, columns []column) error {
	for _, c := range columns {
		drawn, err := s.drawColumn(ctx, c)
		if err != nil {
			return err
		}
		if err := s.set(drawn); err != nil {
			return err
		}
	}
	return nil
}

func (s *sample) drawColumn(ctx context.Context, c column) (*table.Column, error) {
	random := s.stream("column " + c.name)
	var shared [][]int
	if c.perCluster {
		shared = s.members
	}
	if c.levels != nil {
		labels := make([]string, s.rows)
		for i := range labels {
			labels[i] = c.levels[random.IntN(len(c.levels))]
		}
		return table.Text(c.name, firstOfEach(shared, labels)), nil
	}
	values, err := c.evaluate(ctx, s.rows, s.variables, random)
	if err != nil {
		return nil, err
	}
	return table.Numbers(c.name, firstOfEach(shared, values)), nil
}

// firstOfEach gives all the rows of each cluster the value of its first.
func firstOfEach[T any](clusters [][]int, values []T) []T {
	for _, rows := range clusters {
		for _, row := range rows {
			values[row] = values[rows[0]]
		}
	}
	return values
}

// completeRows returns the rows that have a value in every column that the model names.
func (s *sample) completeRows() (rows []int) {
	var columns [][]float64
	for _, name := range s.table.Names() {
		if s.analysis.mentions(name) && s.variables[name] != nil {
			columns = append(columns, s.variables[name])
		}
	}
	for row := range s.rows {
		if !slices.ContainsFunc(columns, func(values []float64) bool { return math.IsNaN(values[row]) }) {
			rows = append(rows, row)
		}
	}
	return rows
}

// plant chooses the planted units at random from those that qualify.
func (s *sample) plant(ctx context.Context) error {
	c := s.contamination
	units, err := s.candidates(ctx)
	if err != nil {
		return err
	}
	if len(units) < c.count {
		return c.errorf("%d units are to be planted, but only %d qualify", c.count, len(units))
	}
	s.planted = make([]bool, s.rows)
	marks := make([]float64, s.rows)
	for _, k := range s.stream("planting").Perm(len(units))[:c.count] {
		for _, row := range units[k] {
			s.planted[row], marks[row] = true, 1
		}
	}
	s.variables[plantedVariable] = marks
	return nil
}

// candidates returns the rows of each unit that may be planted. A cluster may if any of its rows may.
func (s *sample) candidates(ctx context.Context) (units [][]int, err error) {
	if s.contamination.count == 0 {
		return nil, nil
	}
	rows := s.completeRows()
	random := s.stream("among")
	for _, condition := range s.contamination.among {
		values, err := condition.evaluate(ctx, s.rows, s.variables, random)
		if err != nil {
			return nil, err
		}
		rows = slices.DeleteFunc(rows, func(row int) bool { return !holds(values[row]) })
	}
	if !s.contamination.byCluster {
		return slices.Collect(slices.Chunk(rows, 1)), nil
	}
	qualifies := func(row int) bool {
		_, found := slices.BinarySearch(rows, row)
		return found
	}
	for _, members := range s.members {
		if slices.ContainsFunc(members, qualifies) {
			units = append(units, members)
		}
	}
	return units, nil
}

// contaminate makes the changes in the planted rows, in order. It reports whether the table changed,
// which it does not for a response that is kept apart from it.
func (s *sample) contaminate(ctx context.Context, apart []string) (changed bool, err error) {
	for _, change := range s.contamination.changes {
		values, err := change.evaluate(ctx, s.rows, s.variables, s.stream("change "+change.name))
		if err != nil {
			return false, err
		}
		for row, old := range s.variables[change.name] {
			if !s.planted[row] {
				values[row] = old
			}
		}
		if slices.Contains(apart, change.name) {
			s.variables[change.name] = values
			continue
		}
		changed = true
		if err := s.set(table.Numbers(change.name, values)); err != nil {
			return false, err
		}
	}
	return changed, nil
}
