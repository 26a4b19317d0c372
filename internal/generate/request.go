package generate

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/dustin/go-humanize"
)

const (
	// DefaultCount is the number of seeds.
	DefaultCount = 3
	// MaxInstances is the most that one request may ask for.
	MaxInstances = 100_000
	// MaxSize is the highest that a request may name. Each family refuses far lower ones.
	MaxSize = math.MaxInt32
	// MaxRatio keeps a ratio's product with a size from overflowing.
	MaxRatio = 1000 * RatioOne

	maxLiterals    = 100e6 // in one formula, which makes a file of about 900 MB
	maxSetLiterals = 10e9
	// bytesPerLiteral covers a formula, what its generator holds and the collector's slack.
	bytesPerLiteral = 32
	// negligibleBytes are granted even if the limit leaves nothing beside the process itself.
	negligibleBytes = 16 << 20
)

// Request asks for each family at each size with each seed. A zero field takes its default.
type Request struct {
	Families []*Family
	Sizes    []int
	// K and Ratio are for those of the families that take them.
	K     int
	Ratio Ratio
	// The seeds are Count numbers from Seed on.
	Seed  uint64
	Count int
	// Memory, if positive, is the bytes that making a formula may take.
	Memory int64
}

// Instances lists what is asked for, each once, or says why it cannot be made.
func (r Request) Instances() ([]Instance, error) {
	r.Count = cmp.Or(r.Count, DefaultCount)
	switch {
	case r.K != 0 && !slices.ContainsFunc(r.Families, func(f *Family) bool { return f.K != 0 }):
		return nil, errors.New("--k means nothing to these families")
	case r.Ratio != 0 && !slices.ContainsFunc(r.Families, func(f *Family) bool { return f.thresholds != nil }):
		return nil, errors.New("--ratio means nothing to these families")
	case r.Seed > math.MaxUint64-uint64(r.Count-1):
		return nil, fmt.Errorf("%d seeds from %d on pass the highest, %d", r.Count, r.Seed, uint64(math.MaxUint64))
	}
	var instances []Instance
	var literals float64
	for _, in := range r.firstOfEachSize() {
		if err := in.validate(r.Memory); err != nil {
			return nil, fmt.Errorf("%s: %w", in.arguments(), err)
		}
		if len(instances)+r.Count > MaxInstances {
			return nil, fmt.Errorf("families, sizes and seeds multiply to more than the limit of %d instances", MaxInstances)
		}
		literals += in.Family.literals(in) * float64(r.Count)
		for range r.Count {
			instances = append(instances, in)
			in.Seed++
		}
	}
	if literals > maxSetLiterals {
		return nil, fmt.Errorf("the instances would have about %s literals together, and the limit is %s", rounded(literals), rounded(maxSetLiterals))
	}
	return instances, nil
}

// firstOfEachSize returns the instances that have the first seed.
func (r Request) firstOfEachSize() (instances []Instance) {
	for _, f := range Families {
		if !slices.Contains(r.Families, f) {
			continue
		}
		in := Instance{Family: f, Seed: r.Seed}
		if f.K != 0 {
			in.K = cmp.Or(r.K, f.K)
		}
		if f.thresholds != nil {
			in.Ratio = cmp.Or(r.Ratio, f.thresholds[in.K])
		}
		sizes := slices.Compact(slices.Sorted(slices.Values(r.Sizes)))
		if len(sizes) == 0 {
			sizes = []int{f.Size}
		}
		for _, size := range sizes {
			in.Size = size
			instances = append(instances, in)
		}
	}
	return instances
}

func (in Instance) validate(memory int64) error {
	f := in.Family
	switch {
	case in.K < f.minK || in.K > f.maxK:
		return fmt.Errorf("k runs from %d to %d", f.minK, f.maxK)
	case in.Size < f.minSize:
		return fmt.Errorf("the size is at least %d", f.minSize)
	}
	if f.check != nil {
		if err := f.check(in); err != nil {
			return err
		}
	}
	literals := f.literals(in)
	if literals > maxLiterals {
		return fmt.Errorf("the formula would have about %s literals, and the limit is %s", rounded(literals), rounded(maxLiterals))
	}
	if need := int64(literals) * bytesPerLiteral; memory > 0 && need > max(memory, negligibleBytes) {
		return fmt.Errorf("the formula may need %s of memory, and the limit is %s", humanize.IBytes(uint64(need)), humanize.IBytes(uint64(memory)))
	}
	return nil
}

func rounded(count float64) string {
	if count >= 1e15 {
		return fmt.Sprintf("%.0e", count)
	}
	return humanize.Comma(int64(count))
}
