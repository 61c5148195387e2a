package spec

import (
	"cmp"
	"fmt"
	"math/big"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/sleepfold/sleepfold/internal/config"
)

// defaultMaxFits is the limit of a spec without the key max_fits.
const defaultMaxFits = 250_000

// Limit bounds the fits of a run, so that a slip in a sweep is refused before
// it fills the memory. The zero value is the default.
type Limit struct {
	fits int
}

func (l Limit) max() int { return cmp.Or(l.fits, defaultMaxFits) }

// Check returns an error if a count of fits is over the limit. The account
// says how the count comes about.
func (l Limit) Check(fits int, account string) error {
	return l.check(big.NewInt(int64(fits)), account)
}

func (l Limit) check(fits *big.Int, account string) error {
	if fits.Cmp(big.NewInt(int64(l.max()))) <= 0 {
		return nil
	}
	return fmt.Errorf("%s come to %s fits, over the limit of %s; use fewer, or raise the limit with the key max_fits",
		account, humanize.BigComma(fits), humanize.Comma(int64(l.max())))
}

func (g *grid) setLimit(n *config.Node) error {
	var written struct {
		Fits int `json:"max_fits" min:"1" max:"100000000"`
	}
	err := decodeExpanded(n.Under("max_fits"), "the spec", g.getenv, &written)
	g.limit.fits = written.Fits
	return err
}

// size returns the number of points, excluded ones too.
func (g *grid) size() *big.Int {
	size := big.NewInt(1)
	for _, a := range g.axes {
		size.Mul(size, big.NewInt(int64(len(a.points))))
	}
	return size
}

// checkSize counts the grid without expanding it. Folds are not known yet, so
// the plan counts again.
func (g *grid) checkSize() error {
	if len(g.axes) == 0 {
		return nil
	}
	account, seeds := humanize.BigComma(g.size())+" variants", 1
	if len(g.exclusions) > 0 {
		account += " (before exclusions)"
	} else if written, err := config.Expand(g.base.Nearest("seeds"), g.getenv); err == nil && !g.varies("seeds") {
		if list, err := decodeSeeds(written, g.limit); err == nil && len(list) > 1 {
			account, seeds = fmt.Sprintf("%s × %s seeds", account, humanize.Comma(int64(len(list)))), len(list)
		}
	}
	if err := g.limit.check(new(big.Int).Mul(g.size(), big.NewInt(int64(seeds))), account+", with only one fold each,"); err != nil {
		return g.axes[len(g.axes)-1].Wrap(err)
	}
	return nil
}

// varies reports whether any axis sets a top-level key or one below it.
func (g *grid) varies(top string) bool {
	for _, a := range g.axes {
		for _, key := range a.keys {
			if strings.EqualFold(top, topKey(key.Key)) {
				return true
			}
		}
	}
	return false
}
