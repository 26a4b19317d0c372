package lookahead

import (
	"cmp"
	"slices"

	"github.com/psat/psat/internal/specialist/flat"
)

const (
	// One variable in so many is looked at, and at least leastCandidates.
	varsPerCandidate = 8
	leastCandidates  = 12
	// doubleDecay lowers the trigger of double looks after each look that stays below it.
	doubleDecay = 0.999
)

type candidate struct {
	v     flat.Var
	score float32
	// effects are the weights that a look at each literal has found.
	effects [2]float32
}

// preselect takes the variables whose literals both weigh much.
func (s *search) preselect(n *node) {
	all := s.candidates[:0]
	for v := range s.f.Vars() {
		if n.occurs(v) {
			all = append(all, candidate{v: v, score: n.weights[v.Positive()] * n.weights[v.Positive().Not()]})
		}
	}
	wanted := min(max(len(all)/varsPerCandidate, leastCandidates), len(all))
	for len(all) > 2*wanted { // sorting them all would take longer
		var sum float32
		for _, c := range all {
			sum += c.score
		}
		above := 0
		for i, c := range all {
			if c.score*float32(len(all)) > sum {
				all[i], all[above] = all[above], c
				above++
			}
		}
		if above < wanted || above == len(all) {
			break
		}
		all = all[:above]
	}
	slices.SortFunc(all, func(a, b candidate) int { return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(a.v, b.v)) })
	s.candidates = all[:wanted]
	s.Spend(int(s.f.Vars())/2 + 6*len(all))
}

// lookAll fixes the opposite of each literal that fails, until none does. It reports false if that refutes the node.
func (s *search) lookAll(n *node) bool {
	for i, quiet := 0, 0; quiet < len(s.candidates); i, quiet = (i+1)%len(s.candidates), quiet+1 {
		c := &s.candidates[i]
		for side, l := range [...]flat.Lit{c.v.Positive(), c.v.Positive().Not()} {
			if !s.open(l, fixed) {
				break
			}
			var ok bool
			if c.effects[side], ok = s.look(n, l); ok {
				continue
			}
			s.proof.deny(l)
			if !s.fix(n, l.Not()) {
				return false
			}
			quiet = 0
		}
	}
	return true
}

// look returns the effect of a literal, or reports false if it fails. One of great effect gets a
// double look, whose trigger adapts as in Heule and van Maaren, "Effective Incorporation of Double Look-Ahead Procedures", SAT 2007.
func (s *search) look(n *node, l flat.Lit) (effect float32, ok bool) {
	if s.now > fixed/2 {
		s.resetStamps()
	}
	s.now++
	effect, ok = s.propagate(n, l, s.now)
	switch {
	case !ok:
		return 0, false
	case effect <= s.trigger:
		s.trigger *= doubleDecay
	case !s.lookTwice(n, l):
		return 0, false
	default:
		s.trigger = effect
	}
	return effect, true
}

// lookTwice looks at the candidates under the literal that was propagated last, and reports false if that refutes it.
func (s *search) lookTwice(n *node, first flat.Lit) bool {
	inner := s.now
	s.now += stamp(2*len(s.candidates) + 1)
	for _, l := range s.implied {
		s.stamps[l] = s.now
	}
	s.failed = s.failed[:0]
	for _, c := range s.candidates {
		for _, l := range [...]flat.Lit{c.v.Positive(), c.v.Positive().Not()} {
			if !s.open(l, s.now) {
				break
			}
			inner++
			if _, ok := s.propagate(n, l, inner); ok {
				continue
			}
			s.failed = append(s.failed, l)
			if _, ok := s.propagate(n, l.Not(), s.now); !ok {
				for _, second := range s.failed {
					s.proof.deny(first, second)
				}
				return false
			}
		}
	}
	return true
}

// branch returns a literal of the open candidate of which both have most effect: the one
// with less, which is the likelier to lead to a model. It reports false if none is open.
func (s *search) branch() (l flat.Lit, found bool) {
	const least = 1e-6
	most := float32(-1)
	for _, c := range s.candidates {
		if score := (c.effects[0] + least) * (c.effects[1] + least); s.open(c.v.Positive(), fixed) && (score > most || !found) {
			l, found, most = c.v.Positive(), true, score
			if c.effects[1] < c.effects[0] {
				l = l.Not()
			}
		}
	}
	return l, found
}
