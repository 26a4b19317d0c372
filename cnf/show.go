package cnf

import (
	"bytes"
	"fmt"
	"strconv"
)

// Comments of the forms "c ind 1 2 0" and "c p show 1 2 0" name the variables that
// models are projected on, and "c var 3 name" labels one. They are read only if the caller asks for them.

// remark says how much of such a comment the line has had.
type remark uint8

const (
	noRemark remark = iota
	afterC
	afterP
	afterKeyword
	amongVariables
	afterVar
	beforeLabel
)

type projection struct {
	remark   remark
	vars     []Var // nil if no comment names any
	named    Model // true for those
	labelled Var   // by the comment that is being read
}

// startComment is given a word that starts with "c".
func (p *parser) startComment(word []byte) {
	if (p.opts.Show != nil || p.opts.Label != nil) && len(word) == 1 {
		p.projection.remark = afterC
	} else {
		p.inComment = true
	}
}

func (p *parser) remarkWord(word []byte) error {
	x := &p.projection
	v, err := strconv.ParseInt(string(word), 10, 64)
	numeric := len(word) > 0 && (word[0]-'0' <= 9 || (word[0] == '-' || word[0] == '+') && len(word) > 1 && word[1]-'0' <= 9)
	is := func(keyword string) bool { return bytes.EqualFold(word, []byte(keyword)) }
	switch {
	case x.remark == afterC && is("var") && p.opts.Label != nil:
		x.remark = afterVar
	case x.remark == afterVar && err == nil && 0 < v && v <= int64(MaxVar):
		x.remark, x.labelled = beforeLabel, Var(v)
	case x.remark == beforeLabel:
		p.opts.Label(x.labelled, string(word))
		x.remark, p.inComment = noRemark, true
	case x.remark == afterVar || p.opts.Show == nil:
		x.remark, p.inComment = noRemark, true
	case x.remark == afterC && is("p"):
		x.remark = afterP
	case x.remark == afterC && is("ind"), x.remark == afterP && is("show"):
		x.remark = afterKeyword
	case x.remark < afterKeyword, x.remark == afterKeyword && !numeric: // it is prose
		x.remark, p.inComment = noRemark, true
	case err != nil || v < 0 || v > int64(MaxVar):
		return fmt.Errorf("expected a variable to show, from 1 to %d, found %s", MaxVar, quote(word))
	case v > 0:
		x.remark = amongVariables
		x.show(Var(v))
	default:
		x.remark, p.inComment = noRemark, true
		if x.vars == nil {
			x.vars = []Var{}
		}
	}
	return nil
}

// show leaves out repeats once there are many variables, so that memory follows the different ones.
func (x *projection) show(v Var) {
	const many = 1 << 16
	if len(x.vars) < many || !x.named.Holds(Lit(v)) {
		x.vars = append(x.vars, v)
		x.named.Set(Lit(v))
	}
}
