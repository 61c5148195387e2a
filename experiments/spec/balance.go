package spec

import (
	"cmp"
	"slices"

	"github.com/sleepfold/sleepfold/internal/config"
	"github.com/sleepfold/sleepfold/internal/suggest"
	"github.com/sleepfold/sleepfold/learn"
)

type balanceKeys struct {
	Method string  `json:"method" oneof:"undersample,per-recording,weights,none"`
	Ratio  float64 `json:"ratio" above:"0"`
}

// decodeBalance reads {method: NAME, ratio: R}, or a weight for each class.
func decodeBalance(n *config.Node, classes Classes) (learn.Balance, error) {
	written := balanceKeys{Method: learn.BalanceUndersample}

	if n != nil {
		if n.Kind == config.Map && n.Get("method") == nil && n.Get("ratio") == nil {
			return decodeWeights(n, classes.Names())
		}
		if err := config.Decode(n, "balance", &written); err != nil {
			return learn.Balance{}, err
		}
	}
	switch written.Method {
	case learn.BalanceUndersample:
		return learn.Balance{Method: written.Method, Ratio: cmp.Or(written.Ratio, learn.DefaultRatio(len(classes)))}, nil
	case learn.BalancePerRecording:
		return learn.Balance{Method: written.Method, Ratio: cmp.Or(written.Ratio, 1)}, nil
	}
	if ratio := n.Get("ratio"); ratio != nil {
		return learn.Balance{}, ratio.Errorf("ratio belongs to the methods undersample and per-recording, not %s; remove it", written.Method)
	}
	return learn.Balance{Method: written.Method}, nil
}

func decodeWeights(n *config.Node, classes []string) (learn.Balance, error) {
	weights := slices.Repeat([]float64{1}, len(classes))
	for _, field := range n.Fields {
		k := config.Index(classes, field.Key)
		if k < 0 {
			return learn.Balance{}, field.Errorf("in balance: %w", suggest.Unknown("class", field.Key, classes))
		}
		if err := config.Decode(field.Value, "the weight of "+field.Key, &weights[k]); err != nil {
			return learn.Balance{}, err
		}
		if weights[k] <= 0 {
			return learn.Balance{}, field.Errorf("the weight of %s must be above 0, not %v", field.Key, weights[k])
		}
	}
	return learn.Balance{Method: learn.BalanceWeights, Weights: weights}, nil
}
