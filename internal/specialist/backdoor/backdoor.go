// Package backdoor is the specialist for formulas in which a few variables decide all
// others, such as a multiplier's factors or a cipher's unknown key bits. It finds such
// inputs, translates the rest to a circuit, and tries all their values, 1,024 at a time.
// See Williams, Gomes and Selman, "Backdoors to Typical Case Complexity", IJCAI 2003, and
// for bit slicing Biham, "A Fast New DES Implementation in Software", FSE 1997.
//
// Its refutations have no proof. One that splits on the inputs has a case for each row, and
// takes longer to check than CDCL takes to find its own.
package backdoor

import (
	"math"
	"math/rand/v2"

	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/specialist/flat"
	"github.com/psat/psat/internal/specialist/task"
)

const (
	// With fewInputs, trying all rows is cheaper than looking for fewer.
	fewInputs = 20
	// A new program gets trialTicks at once, for a forecast that counts the skipped loops.
	trialTicks = 1 << 19
	// Exchanges are tried until many fail in a row, or they have cost a part of that forecast.
	maxFailures   = 128
	exchangeShare = 1.0 / 32
	exchangeClaim = 0.1

	// A formula with inputs to prune claims pruneClaim, and one with few foundClaim, until it is compiled.
	pruneClaim = 0.2
	foundClaim = 2
	halfLife   = 1 << 23

	bytesPerLiteral = 128
)

type finder struct {
	*task.Task
	*closure
	// inputs are the fewest so far, if any are found.
	inputs []flat.Var
	found  bool
}

// Solve is a task.Specialist.
func Solve(t *task.Task) task.Answer {
	t.Unlogged = true
	f := t.Flat()
	gates := t.Circuit().GateOf
	root, consistent := flat.NewTrail(f, t.Spend)
	if !consistent {
		return task.Answer{}
	}
	var sources []flat.Var
	for v := range f.Vars() {
		if gates[v] == nil && root.Open(v.Positive()) {
			sources = append(sources, v)
		}
	}
	if len(sources) <= fewInputs {
		t.Claim(foundClaim, halfLife)
	}
	r := newResidual(f, root, t.Spend)
	s := &finder{Task: t, closure: newClosure(newDefiner(r), r.findBlocks())}
	all := s.byDegree(s.vars)
	if len(sources) <= maxPicked && 2*len(sources) < len(s.vars) {
		s.consider(s.byDegree(sources), all)
	}
	if !s.hasFew() {
		s.consider(all)
	}
	if !s.found {
		return task.Answer{}
	}
	t.Reserve(bytesPerLiteral * f.Literals())
	e := s.try()
	if e.status == cnf.Unknown && !s.hasFew() && s.improve(e.forecast()) {
		e = s.try()
	}
	e.run(math.MaxInt)
	if e.status == cnf.Satisfiable {
		return task.Answer{Status: e.status, Model: s.model(e.circuit, e.row, t.Input.Vars())}
	}
	return task.Answer{Status: e.status}
}

func (s *finder) hasFew() bool { return s.found && len(s.inputs) <= fewInputs }

// consider picks inputs from the candidates, and keeps them if they are the fewest so far.
// If they are few at once it leaves them known, which saves translate the work.
func (s *finder) consider(candidates ...[]flat.Var) {
	most, base := maxInputs, len(s.order)
	if s.found {
		most = len(s.inputs) - 1
	}
	inputs, ok := s.pick(candidates...)
	if !ok || len(inputs) > fewInputs {
		s.undo(base)
	}
	if ok && len(inputs) > fewInputs {
		s.Claim(pruneClaim, halfLife)
		inputs, ok = s.prune(inputs, most)
	}
	if ok {
		s.inputs, s.found = inputs, true
	}
}

// try compiles the inputs' program, and runs it for a short while.
func (s *finder) try() *enumeration {
	s.Claim(foundClaim, halfLife)
	e := newEnumeration(s.Task, s.translate(s.inputs))
	s.Logf("backdoor: %d inputs decide %d variables, through %d blocks", len(s.inputs), len(s.vars), e.circuit.blocks)
	e.run(trialTicks)
	s.Wait()
	return e
}

// improve reports whether it has found fewer inputs.
func (s *finder) improve(forecast float64) bool {
	rng, began, before := rand.New(rand.NewPCG(s.Seed, 2)), s.Spent, len(s.inputs)
	s.Claim(exchangeClaim, halfLife)
	for failures, inputs := 0, s.inputs; failures < maxFailures && float64(s.Spent-began) < exchangeShare*forecast; failures++ {
		inputs = s.exchange(inputs, rng)
		if len(inputs) < len(s.inputs) {
			s.inputs, forecast, failures = inputs, math.Ldexp(forecast, len(inputs)-len(s.inputs)), 0
			s.Forecast(forecast)
			s.Claim(exchangeClaim, halfLife)
		}
	}
	s.Wait()
	return len(s.inputs) < before
}

// model returns what the units and the circuit make of a row, over so many variables.
func (r *residual) model(x *circuit, row uint64, vars cnf.Var) *cnf.Model {
	model, holds := cnf.NewModel(vars), x.evaluate(row)
	for v := range r.Vars() {
		l := v.Positive()
		if !r.root.Holds(l) && !holds(x.signals[v]) {
			l = l.Not()
		}
		model.Set(r.Name(l))
	}
	return model
}
