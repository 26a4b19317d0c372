package portfolio

import (
	"github.com/psat/psat/internal/lockstep"
	"github.com/psat/psat/share"
)

// connection is a worker's to the others. Either part may be nil.
type connection struct {
	port *share.Port
	link *lockstep.Link
}

// connect returns each worker's. Ports are kept, with the clauses that wait in them,
// unless a clock or a proof ties them to one race.
func (p *pool) connect() []connection {
	connections, opts := make([]connection, len(p.runners)), share.Options{Ports: len(p.runners), Parameters: &p.tuning.Sharing}
	if opts.Ports > 1 && p.opts.Deterministic {
		opts.Lockstep = lockstep.New(opts.Ports, p.tuning.ShareDelay)
		for id := range connections {
			connections[id].link = opts.Lockstep.Link(id)
		}
	}
	ports := p.ports
	if ports == nil && opts.Ports > 1 && !p.opts.NoShare {
		ports = share.New(opts)
	}
	if !p.opts.Deterministic && p.opts.Proof == nil {
		p.ports = ports
	}
	for id, port := range ports {
		connections[id].port = port
	}
	return connections
}
