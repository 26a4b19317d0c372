// Command libpsat is psat as a C library with the IPASIR interface. "make libpsat"
// builds it. It is the only package that uses cgo.
package main

// #include "state.h"
import "C"

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/cgo"
	"slices"
	"strconv"
	"sync"
	"unsafe"

	"github.com/psat/psat/cdcl"
	"github.com/psat/psat/cnf"
	"github.com/psat/psat/internal/sys/machine"
	"github.com/psat/psat/internal/sys/version"
	"github.com/psat/psat/portfolio"
)

func main() {}

// solver is the Go half.
type solver struct {
	*portfolio.Solver
	state     *C.struct_state
	terminate context.CancelFunc // ends the present call, if that may be ended
	learnt    []cnf.Lit
	// broken is why no answer could be trusted any more, such as a lost clause.
	broken error
}

var signature = sync.OnceValue(func() *C.char { return C.CString("psat-" + version.String()) })

//export psatSignature
func psatSignature() *C.char { return signature() }

//export psatInit
func psatInit(state *C.struct_state) {
	s := &solver{state: state}
	state.handle = C.uintptr_t(cgo.NewHandle(s))
	opts := portfolio.Options{Memory: machine.Memory(), Progress: func([]portfolio.Worker) { s.poll() }}
	if jobs := os.Getenv("PSAT_JOBS"); jobs != "" {
		if opts.Jobs, _ = strconv.Atoi(jobs); opts.Jobs < 1 {
			s.broken = fmt.Errorf("PSAT_JOBS: %q is not a number of workers", jobs)
			return
		}
	}
	s.Solver, s.broken = portfolio.New(opts)
}

//export psatRelease
func psatRelease(state *C.struct_state) { cgo.Handle(state.handle).Delete() }

//export psatSolve
func psatSolve(state *C.struct_state) C.int {
	status, err := cgo.Handle(state.handle).Value().(*solver).solve()
	if err != nil { // IPASIR has no other way to tell
		fmt.Fprintln(os.Stderr, "psat: error:", err)
		return C.int(cnf.Unknown)
	}
	return C.int(status)
}

func literals(list C.struct_literals) []cnf.Lit {
	return unsafe.Slice((*cnf.Lit)(unsafe.Pointer(list.at)), list.size)
}

func (s *solver) solve() (cnf.Status, error) {
	if err := s.takeClauses(); err != nil {
		return cnf.Unknown, err
	}
	ctx := context.Background()
	s.terminate = nil
	if s.state.terminate != nil {
		ctx, s.terminate = context.WithCancel(ctx)
		defer s.terminate()
		s.poll()
	}
	var learn func([]cnf.Lit)
	if s.state.learn != nil {
		learn = s.passLearnt
	}
	if err := s.OnLearn(int(s.state.max_length), learn); err != nil {
		return cnf.Unknown, err
	}
	result, err := s.Solve(ctx, literals(s.state.assumed)...)
	if errors.Is(result.Reason, cdcl.ErrMemory) {
		err = result.Reason
	}
	if err != nil {
		return cnf.Unknown, err
	}
	return result.Status, s.mark(result)
}

func (s *solver) takeClauses() error {
	if s.state.out_of_memory != 0 {
		s.broken = cdcl.ErrMemory
	}
	added := literals(s.state.added)
	rest := added
	for end := slices.Index(rest, 0); end >= 0 && s.broken == nil; end = slices.Index(rest, 0) {
		s.broken, rest = s.Add(rest[:end]...), rest[end+1:]
	}
	s.state.added.size = C.size_t(copy(added, rest))
	if s.broken == nil && len(rest) > 0 {
		return errors.New("ipasir_solve was called in the middle of a clause")
	}
	return s.broken
}

func (s *solver) poll() {
	if s.terminate != nil && C.psat_should_terminate(s.state) != 0 {
		s.terminate()
	}
}

func (s *solver) passLearnt(clause []cnf.Lit) {
	s.learnt = append(append(s.learnt[:0], clause...), 0)
	C.psat_pass_learnt(s.state, (*C.int32_t)(unsafe.Pointer(&s.learnt[0])))
}

// mark hands the model or the failed assumptions to the C half.
func (s *solver) mark(result portfolio.Result) error {
	var last cnf.Var
	if result.Model != nil {
		last = result.Model.Vars()
	} else if len(result.Failed) > 0 {
		last = result.Failed[len(result.Failed)-1].Var()
	}
	if C.psat_reserve_marks(s.state, C.size_t(last)+1) == 0 {
		return cdcl.ErrMemory
	}
	marks := unsafe.Slice((*uint8)(s.state.marks), last+1)
	if result.Model != nil {
		for v := range result.Model.TrueVars() {
			marks[v] = 1
		}
	}
	for _, l := range result.Failed {
		marks[l.Var()] |= 1 << (uint32(l) >> 31)
	}
	return nil
}
