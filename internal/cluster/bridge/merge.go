package bridge

import "github.com/psat/psat/internal/param"

// merger makes one offer of several: without repeats, the best clauses first, and cut so that a
// node imports at most node-budget times what an average node exports, whatever their number.
type merger struct {
	tuning *param.Sharing
	passed passed
	byCost [][]place // kept for its room
}

// place is that of a clause among the offers.
type place struct{ offer, word int32 }

// merge also returns, for each offer, the part of it that was taken. The first is the node's own.
func (m *merger) merge(offers []Batch) (merged Batch, parts []Batch) {
	words := 0
	nodes := map[Node]int{} // a node whose rounds are shorter has several offers
	for i := range offers {
		offer := &offers[i]
		nodes[offer.Origin.Node] = max(nodes[offer.Origin.Node], offer.Nodes)
		merged.Offered += offer.Offered
		words += offer.Words()
		parts = append(parts, Batch{Origin: offer.Origin})
	}
	for _, count := range nodes {
		merged.Nodes += count
	}
	// Of these literals, one in Nodes is the importer's own.
	room := m.tuning.NodeBudget * float64(merged.Offered) / float64(max(merged.Nodes-1, 1))
	merged.Reserve(words / max(merged.Nodes-1, 1))
	for i := range parts {
		parts[i].Reserve(offers[i].Words() / max(merged.Nodes-1, 1))
	}
	for _, places := range m.sort(offers) {
		for _, at := range places {
			clause, glue := offers[at.offer].clauseAt(int(at.word))
			if room <= 0 && len(clause) > 2 || merged.Words() >= MaxWords {
				return merged, parts
			}
			from := foreign
			if at.offer == 0 {
				from = native
			}
			if m.passed.note(clause, from) == unseen {
				merged.Add(clause, glue)
				parts[at.offer].Add(clause, glue)
				room -= float64(len(clause))
			}
		}
	}
	return merged, parts
}

// sort returns the clauses of each cost. They are valid until the next call.
func (m *merger) sort(offers []Batch) [][]place {
	for cost := range m.byCost {
		m.byCost[cost] = m.byCost[cost][:0]
	}
	for i := range offers {
		word := 0
		for clause, glue := range offers[i].Clauses() {
			cost := len(clause) + m.tuning.ShareGlueWeight*max(glue, 1)
			for len(m.byCost) <= cost {
				m.byCost = append(m.byCost, nil)
			}
			m.byCost[cost] = append(m.byCost[cost], place{int32(i), int32(word)})
			word += headerWords + len(clause)
		}
	}
	return m.byCost
}
