package cnf

import (
	"slices"

	"github.com/psat/psat/internal/sys/packed"
)

// Blocks is for psat's own packages, and no part of the API. It returns the formula's own memory.
func (f *Formula) Blocks() []packed.Block[Lit] { return f.blocks }

// AddBlock is for psat's own packages, and no part of the API. It keeps the block,
// which has so many clauses over declared variables.
func (f *Formula) AddBlock(b packed.Block[Lit], clauses int) {
	if len(b) > 0 {
		f.blocks, f.words = append(f.blocks, b), f.words+int64(cap(b))
		f.clauses += clauses
		f.literals += len(b) - clauses
	}
}

// Fork returns a copy that takes almost no memory, since it shares the clauses so far.
// What is added to either formula later is not in the other.
func (f *Formula) Fork() *Formula {
	fork := *f
	fork.blocks = slices.Clone(f.blocks)
	if last := len(fork.blocks) - 1; last >= 0 {
		fork.blocks[last] = slices.Clip(fork.blocks[last])
	}
	return &fork
}
