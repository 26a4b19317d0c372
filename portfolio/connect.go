package portfolio

import (
	"math"

	"github.com/psat/psat/internal/lockstep"
	"github.com/psat/psat/share"
)

// connection is a worker's to the others. Either part may be nil.
type connection struct {
	port *share.Port
	link *lockstep.Link
}

// connect returns each worker's, and then the bridge's. Ports are kept, with the clauses that wait in them,
// unless a clock or a proof ties them to one race.
func (p *pool) connect() []connection {
	connections := make([]connection, len(p.runners)+p.opts.bridges())
	var links *lockstep.Group
	if len(connections) > 1 && p.opts.Deterministic {
		links = lockstep.New(len(connections), p.tuning.ShareDelay)
		for id := range connections {
			connections[id].link = links.Link(id)
		}
	}
	if p.opening != nil { // whose end tells how many ports are needed
		p.opening.links = links
		return connections
	}
	ports := p.ports
	if ports == nil {
		ports = p.newPorts(len(connections), links)
	}
	if !p.opts.Deterministic && p.opts.Proof == nil {
		p.ports = ports
	}
	for id, port := range ports {
		connections[id].port = port
	}
	return connections
}

// newPorts returns nil if the workers share nothing.
func (p *pool) newPorts(workers int, links *lockstep.Group) []*share.Port {
	if workers == 1 || p.opts.NoShare {
		return nil
	}
	tuning := p.tuning.Sharing
	if p.opts.Proof != nil { // under which an import costs three times as much
		tuning.ShareGrowth = 0
	}
	if p.opts.Bridge != nil { // a small node's worker would otherwise send most of what it learns
		tuning.ShareBudget = min(tuning.ShareBudget, tuning.NodeExport*math.Pow(float64(workers-1), 1-tuning.ShareGrowth))
	}
	return share.New(share.Options{Ports: workers, Lockstep: links, Parameters: &tuning})
}
