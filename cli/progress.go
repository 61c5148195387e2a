package cli

import (
	"fmt"
	"io"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/sleepfold/sleepfold/experiments"
	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"
	"golang.org/x/term"
)

// plainInterval is the least time between two lines on one phase in a log.
const plainInterval = 10 * time.Second

// progress shows how far each phase has come: as bars on a terminal, and as
// plain lines anywhere else.
type progress struct {
	out    io.Writer
	bars   *mpb.Progress // nil without a terminal
	phases []*phaseProgress
}

type phaseProgress struct {
	experiments.Count
	bar     *mpb.Bar
	printed time.Time

	mu               sync.Mutex // the bars are drawn by another goroutine
	done             int
	started, changed time.Time
}

func newProgress(out io.Writer, counts []experiments.Count) *progress {
	p := &progress{out: out}
	if file, ok := out.(*os.File); ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb" {
		p.bars = mpb.New(mpb.WithOutput(out), mpb.WithWidth(30))
	}
	for _, count := range counts {
		if count.ToDo == 0 {
			continue
		}
		phase := &phaseProgress{Count: count}
		if p.bars != nil {
			phase.bar = p.bars.AddBar(int64(count.ToDo),
				mpb.PrependDecorators(decor.Name(string(count.Phase), decor.WCSyncSpaceR)),
				mpb.AppendDecorators(decor.Any(func(decor.Statistics) string { return phase.status(time.Now()) })))
		}
		p.phases = append(p.phases, phase)
	}
	return p
}

// update shows the phases that have begun.
func (p *progress) update(phases []experiments.PhaseProgress) {
	now := time.Now()
	for _, phase := range p.phases {
		reached := 0
		if i := slices.IndexFunc(phases, func(other experiments.PhaseProgress) bool { return other.Phase == phase.Phase }); i >= 0 {
			reached = phases[i].Done + phases[i].Failed
		}
		switch moved := phase.reach(reached, now); {
		case phase.bar != nil:
			phase.bar.SetCurrent(int64(reached))
		case moved && (reached == phase.ToDo || now.Sub(phase.printed) >= plainInterval):
			phase.printed = now
			p.say(fmt.Sprintf("%s: %s", phase.Phase, phase.status(now)))
		}
		if reached < phase.ToDo {
			return
		}
	}
}

// say prints a line, above the bars if there are any.
func (p *progress) say(line string) {
	if p.bars == nil {
		_, _ = fmt.Fprintln(p.out, line)
	} else {
		_, _ = fmt.Fprintln(p.bars, line)
	}
}

func (p *progress) close() {
	if p.bars != nil {
		_, _ = io.WriteString(p.out, "\r") // back over the ^C that the terminal may have echoed
		for _, phase := range p.phases {
			phase.bar.Abort(false) // does nothing to a full bar
		}
		p.bars.Wait()
	}
}

// reach notes the tasks done in a phase that has begun, and reports whether that is news.
func (p *phaseProgress) reach(done int, now time.Time) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.started.IsZero() {
		p.started = now
	} else if done <= p.done {
		return false
	}
	p.done, p.changed = done, now
	return true
}

func (p *phaseProgress) status(now time.Time) string {
	p.mu.Lock()
	defer p.mu.Unlock()
	status := fmt.Sprintf("%d/%d", p.done, p.ToDo)
	switch taken := p.changed.Sub(p.started); {
	case p.done == p.ToDo:
		status += fmt.Sprintf(" in %s", taken.Round(time.Second))
	case p.done > 0 && taken > 0:
		left := taken/time.Duration(p.done)*time.Duration(p.ToDo-p.done) - now.Sub(p.changed)
		status += fmt.Sprintf(", %s left", max(left.Round(time.Second), time.Second))
	}
	if p.Cached > 0 {
		status += fmt.Sprintf(" (%d more cached)", p.Cached)
	}
	return status
}
