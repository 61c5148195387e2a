package spec

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sleepfold/sleepfold/internal/config"
	"github.com/sleepfold/sleepfold/internal/suggest"
)

// A sampler turns a number in [0, 1) into a value.
type sampler func(u float64) *config.Node

// addSearch adds an axis of random trials. Each draw is a hash of the seed, the
// trial and the key, so more trials or another key leave the others as they were.
func (g *grid) addSearch(search *config.Node) error {
	const form = "search takes trials and a range for each key, as in {trials: 20, model.c: {log-uniform: [0.01, 100]}}"
	ranges := search.Without("trials").Without("seed").Fields
	if len(ranges) == 0 || search.Get("trials") == nil {
		return search.Errorf(form)
	}
	settings := struct {
		Trials int `json:"trials" min:"1"`
		Seed   int `json:"seed" min:"0"`
	}{Seed: 1}
	written := search
	for _, field := range ranges {
		written = written.Without(field.Key)
	}
	if err := decodeExpanded(written, "search", g.getenv, &settings); err != nil {
		return err
	}
	if err := g.limit.Check(settings.Trials, "the trials alone"); err != nil {
		return search.Get("trials").Wrap(err)
	}

	a := axis{Position: search.Position}
	samplers := make([]sampler, len(ranges))
	for i, field := range ranges {
		if j := slices.IndexFunc(a.keys, func(e edit) bool { return g.sameKey(e, field) }); j >= 0 {
			return field.Errorf("%s is the same key as %s; keep one of the two", field.Key, a.keys[j].Key)
		}
		var err error
		if samplers[i], err = g.newSampler(g.overridden(field)); err != nil {
			return err
		}
		a.columns, a.keys = append(a.columns, field.Key), append(a.keys, field)
	}
	drawn := map[string]bool{}
	for trial := range settings.Trials {
		var p point
		for i, key := range a.keys {
			hash := sha256.Sum256(fmt.Appendf(nil, "search %d %d %s", settings.Seed, trial, key.Key))
			if err := g.extend(&p, key, samplers[i](float64(binary.BigEndian.Uint64(hash[:])>>11)/(1<<53))); err != nil {
				return err
			}
		}
		if id := strings.Join(p.values, "\x00"); !drawn[id] {
			drawn[id], a.points = true, append(a.points, p)
		}
	}
	return g.add(a)
}

const (
	uniform    = "uniform"
	logUniform = "log-uniform"
	integer    = "integer"
)

func (g *grid) newSampler(field config.Field) (sampler, error) {
	if choices := field.Value.Items; len(choices) > 0 {
		return func(u float64) *config.Node { return choices[int(u*float64(len(choices)))] }, nil
	}
	if len(field.Value.Fields) != 1 {
		return nil, field.Errorf("%s needs a list to choose from, or a range: {uniform: [LOW, HIGH]}, {log-uniform: […]} or {integer: […]}", field.Key)
	}
	written, kinds := field.Value.Fields[0], []string{uniform, logUniform, integer}
	k := config.Index(kinds, written.Key)
	if k < 0 {
		return nil, written.Wrap(suggest.Unknown("kind of range", written.Key, kinds))
	}
	var ends []float64
	if err := decodeExpanded(written.Value, "an end of the range", g.getenv, &ends); err != nil {
		return nil, err
	}
	if len(ends) != 2 || ends[0] >= ends[1] {
		return nil, written.Errorf("a range is [LOW, HIGH], with LOW below HIGH, not %s", written.Value)
	}
	low, high := ends[0], ends[1]
	switch {
	case kinds[k] == logUniform && low <= 0:
		return nil, written.Errorf("a log-uniform range must lie above 0; raise its low end, or use uniform")
	case kinds[k] == integer && (low != math.Trunc(low) || high != math.Trunc(high) || high-low > 1<<53):
		return nil, written.Errorf("an integer range has whole numbers as its ends, not %s", written.Value)
	}
	return func(u float64) *config.Node {
		var text string
		switch kinds[k] {
		case integer:
			text = strconv.FormatFloat(low+math.Floor(u*(high-low+1)), 'f', 0, 64)
		case uniform:
			text = readable(low*(1-u)+high*u, low, high)
		default:
			text = readable(math.Exp(math.Log(low)*(1-u)+math.Log(high)*u), low, high)
		}
		return &config.Node{Position: written.Position, Kind: config.Scalar, Text: text}
	}, nil
}

// readable rounds a draw to six digits, which a table can show whole and on
// which processors that differ in the last bit agree.
func readable(v, low, high float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', 6, 64), 64)
	return strconv.FormatFloat(min(max(rounded, low), high), 'g', -1, 64)
}
