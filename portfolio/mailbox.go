package portfolio

import (
	"slices"
	"sync"
	"time"

	"github.com/psat/psat/cnf"
)

const progressInterval = 20 * time.Millisecond

// mailbox holds what workers have to say until the caller's goroutine can pass it on.
type mailbox struct {
	// These belong to that goroutine.
	listener   listener
	vars       cnf.Var // the caller's; the listener hears of no others
	reportedAt time.Time
	delivering bool // stays set if a callback panics

	mu             sync.Mutex // guards the rest
	notices, lines []string   // for Notice and for Log
	clauses        []cnf.Lit  // for the listener: length, literals
}

// listener is who wants the learnt clauses up to a length.
type listener struct {
	maxLen int
	learn  func(clause []cnf.Lit)
}

func (m *mailbox) notice(message string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.notices = append(m.notices, message)
}

func (m *mailbox) log(line string) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.lines = append(m.lines, line)
}

func (m *mailbox) learnt(clause []cnf.Lit) {
	if len(clause) <= m.listener.maxLen && !slices.ContainsFunc(clause, func(l cnf.Lit) bool { return l.Var() > m.vars }) {
		m.mu.Lock()
		defer m.mu.Unlock()
		m.clauses = append(append(m.clauses, cnf.Lit(len(clause))), clause...)
	}
}

// deliver passes the mail on.
func (p *pool) deliver() {
	m := &p.mail
	m.mu.Lock()
	notices, lines, clauses := m.notices, m.lines, m.clauses
	m.notices, m.lines, m.clauses = nil, nil, nil
	m.mu.Unlock()
	m.delivering = true
	tell(p.opts.Log, lines)
	tell(p.opts.Notice, notices)
	for len(clauses) > 0 {
		end := 1 + clauses[0]
		m.listener.learn(clauses[1:end:end])
		clauses = clauses[end:]
	}
	m.delivering = false
}

func tell(callback func(string), messages []string) {
	for i := 0; callback != nil && i < len(messages); i++ {
		callback(messages[i])
	}
}

// report passes on the mail and the progress.
func (p *pool) report() {
	p.deliver()
	if p.opts.Progress != nil {
		p.mail.reportedAt, p.mail.delivering = time.Now(), true
		p.opts.Progress(p.workers())
		p.mail.delivering = false
	}
}

func (p *pool) reportIfDue() {
	if p.opts.Progress == nil || time.Since(p.mail.reportedAt) >= progressInterval {
		p.report()
	}
}
