package learn

import (
	"errors"
	"math"
	"slices"
)

// Smoothing says how a hidden Markov model is to smooth a model's scores.
type Smoothing struct {
	Method string `json:"method" oneof:"hmm,none"`
	// Scores says whether the model's scores are on the scale of logarithms, as
	// margins are, or are probabilities.
	Scores string `json:"scores" oneof:"logarithms,probabilities"`
	// Weight is that of one epoch's scores against the transitions. Below 1 it
	// makes up for epochs whose features overlap.
	Weight float64 `json:"weight" above:"0" max:"100"`
	// Prior is how much of the classes' shares in training is divided out of the
	// scores. More favours the rare classes.
	Prior float64 `json:"prior" min:"0" max:"2"`
}

// DefaultSmoothing takes the scores for log probabilities of independent epochs.
var DefaultSmoothing = Smoothing{Method: "hmm", Scores: "logarithms", Weight: 1, Prior: 1}

// Smoother is a hidden Markov model whose states are the classes.
type Smoother struct {
	Smoothing
	// Start is the classes' shares of all epochs, and Trained those of the weight that the model saw.
	Start       []float64   `json:"start"`
	Trained     []float64   `json:"trained"`
	Transitions [][]float64 `json:"transitions"` // from, then to
}

// Fit counts the transitions between neighbouring epochs, whatever their
// weight, with one of each added so that none is impossible.
func (s Smoothing) Fit(classes int, recordings []Labelled) Smoother {
	ones := func() []float64 { return slices.Repeat([]float64{1}, classes) }
	h := Smoother{s, ones(), ones(), make([][]float64, classes)}
	for k := range h.Transitions {
		h.Transitions[k] = ones()
	}
	for _, r := range recordings {
		for i, class := range r.Classes {
			h.Start[class]++
			if h.Trained[class] += r.Weights[i]; i > 0 && r.Epochs[i-1] == r.Epochs[i]-1 {
				h.Transitions[r.Classes[i-1]][class]++
			}
		}
	}
	for _, counts := range append([][]float64{h.Start, h.Trained}, h.Transitions...) {
		normalise(counts)
	}
	return h
}

func normalise(p []float64) {
	var total float64
	for _, v := range p {
		total += v
	}
	for k := range p {
		p[k] /= total
	}
}

// Check refuses scores that are plainly not on the scale that they are said to be.
func (s Smoothing) Check(p Prediction) error {
	shares, summing := true, len(p.Classes) > 0
	for i := range p.Classes {
		var total float64
		for _, scores := range p.Scores {
			shares, total = shares && 0 <= scores[i] && scores[i] <= 1, total+scores[i]
		}
		summing = summing && math.Abs(total-1) < 0.01
	}
	switch {
	case s.Scores == "probabilities" && !shares:
		return errors.New("the model's scores do not all lie from 0 to 1; under smooth, leave out scores: probabilities")
	case s.Scores != "probabilities" && shares && summing:
		return errors.New("the model's scores are probabilities or bare decisions; have it give probabilities, and write smooth: {scores: probabilities}")
	}
	return nil
}

// Apply returns each epoch's likeliest class given all the scores of its run,
// with the log of each class's chance as its score. Each run starts afresh.
func (h Smoother) Apply(s Series, p Prediction) Prediction {
	classes := len(h.Start)
	emissions, forward := make([][]float64, len(s.Epochs)), make([][]float64, len(s.Epochs))
	smoothed := make([][]float64, classes)
	for k := range smoothed {
		smoothed[k] = make([]float64, len(s.Epochs))
	}
	for start, end := range s.Runs() {
		for i := start; i < end; i++ {
			emissions[i], forward[i] = h.emission(p, i), make([]float64, classes)
			for k := range classes {
				reach := h.Start[k]
				if i > start {
					reach = 0
					for from, chance := range forward[i-1] {
						reach += chance * h.Transitions[from][k]
					}
				}
				forward[i][k] = reach * emissions[i][k]
			}
			normalise(forward[i])
		}
		backward := slices.Repeat([]float64{1}, classes)
		for i := end - 1; i >= start; i-- {
			earlier := make([]float64, classes)
			for k := range classes {
				smoothed[k][i] = math.Log(forward[i][k] * backward[k])
				for from := range earlier {
					earlier[from] += h.Transitions[from][k] * emissions[i][k] * backward[k]
				}
			}
			normalise(earlier)
			backward = earlier
		}
	}
	return FromLogOdds(smoothed)
}

func (h Smoother) emission(p Prediction, i int) []float64 {
	logs := make([]float64, len(h.Start))
	for k := range logs {
		if logs[k] = p.Scores[k][i]; h.Scores == "probabilities" {
			logs[k] = math.Log(max(logs[k], 1e-12))
		}
		logs[k] = h.Weight * (logs[k] - h.Prior*math.Log(h.Trained[k]))
	}
	highest := slices.Max(logs)
	for k := range logs {
		logs[k] = math.Exp(max(logs[k]-highest, -200)) // never zero, so that every score stays finite
	}
	return logs
}

// FromLogOdds turns each row's scores, in place, into log probabilities, and predicts the likeliest class.
func FromLogOdds(scores [][]float64) Prediction {
	p := Prediction{Classes: make([]int, len(scores[0])), Scores: scores}
	for i := range p.Classes {
		for k := range scores {
			if scores[k][i] > scores[p.Classes[i]][i] {
				p.Classes[i] = k
			}
		}
		highest, others := scores[p.Classes[i]][i], 0.0
		for k := range scores {
			if k != p.Classes[i] {
				others += math.Exp(scores[k][i] - highest)
			}
		}
		for k := range scores {
			scores[k][i] = scores[k][i] - highest - math.Log1p(others)
		}
	}
	return p
}
