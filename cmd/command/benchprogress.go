package command

import (
	"fmt"
	"io"
	"os"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/psat/psat/bench"
)

// benchProgress is a bar on a terminal, and a line for each run in a log.
type benchProgress struct {
	out   io.Writer
	quiet bool
	bar   *progressbar.ProgressBar
}

func (b *benchProgress) show(p bench.Progress) {
	if b.quiet {
		return
	}
	if p.Latest == "" {
		fmt.Fprintf(b.out, "%d of %d runs are recorded already\n", p.Done, p.Total)
		if p.Done < p.Total && term.IsTerminal(int(os.Stderr.Fd())) {
			b.bar = progressbar.NewOptions(p.Total, progressbar.OptionSetWriter(b.out), progressbar.OptionShowCount(),
				progressbar.OptionSetPredictTime(false), progressbar.OptionSetElapsedTime(false), progressbar.OptionSetWidth(30),
				progressbar.OptionShowDescriptionAtLineEnd(), progressbar.OptionSetRenderBlankState(true))
		}
	}
	if b.bar != nil {
		b.bar.Describe(fmt.Sprintf("about %v left", p.Left))
		_ = b.bar.Set(p.Done) // a terminal that has gone is no reason to stop
	} else if p.Latest != "" {
		fmt.Fprintf(b.out, "[%d/%d, about %v left] %s\n", p.Done, p.Total, p.Left, p.Latest)
	}
}

func (b *benchProgress) end() {
	if b.bar != nil {
		fmt.Fprintln(b.out)
	}
}
