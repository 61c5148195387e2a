package experiments

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/internal/frame"
	"github.com/sleepfold/sleepfold/learn"
	"github.com/sleepfold/sleepfold/method"
	"github.com/sleepfold/sleepfold/store"
)

// EmbeddingTask gives coordinates to the epochs of some recordings together. It
// knows no seed, model or side, so all fits of the same recordings share it.
type EmbeddingTask struct {
	Version int `json:"version"`
	// Split has all the recordings on its training side.
	Split    store.Digest  `json:"split"`
	Scaling  Scaling       `json:"scaling"`
	Embedder method.Choice `json:"embedder"`
	// Memory is what the embedder expects to take. It is no part of the key.
	Memory method.Bytes `json:"memory,omitempty"`
}

// Embedding is the coordinates of each recording's epochs.
type Embedding map[store.Digest]*features.Table

// Embed embeds the recordings, in the order of their IDs.
func (t EmbeddingTask) Embed(ctx context.Context, steps []method.Choice, recordings []Material) (Embedding, error) {
	embedder, err := learn.Embedders.Open(t.Embedder)
	if err != nil {
		return nil, err
	}
	recordings = distinct(slices.Clone(recordings), func(m Material) store.Digest { return m.Recording })
	sensors, embedding := make([]learn.Series, len(steps)), Embedding{}
	for _, m := range recordings {
		scaled, _, _ := t.Scaling.apply(steps, m)
		embedding[m.Recording] = &features.Table{Epochs: scaled.Epochs}
		for i := range scaled.Epochs {
			row := scaled.Row(i)
			for s, table := range m.Tables {
				sensor := &sensors[s]
				if sensor.Width = cmp.Or(sensor.Width, len(table.Columns)); sensor.Width != len(table.Columns) {
					return nil, errOtherColumns
				}
				sensor.Epochs, sensor.Values, row = append(sensor.Epochs, len(sensor.Epochs)), append(sensor.Values, row[:sensor.Width]...), row[sensor.Width:]
			}
		}
	}
	embedded, columns, err := embedder.Embed(ctx, sensors)
	if err != nil {
		return nil, err
	}
	if len(embedded.Values) != len(sensors[0].Epochs)*len(columns) {
		return nil, fmt.Errorf("the embedding %s must give each epoch a value in each column", t.Embedder.Step)
	}
	for _, m := range recordings {
		table := embedding[m.Recording]
		size := len(table.Epochs) * len(columns)
		table.Columns, table.Values, embedded.Values = columns, embedded.Values[:size], embedded.Values[size:]
	}
	return embedding, nil
}

// distinct sorts items by their IDs, and keeps one of each.
func distinct[T any](items []T, id func(T) store.Digest) []T {
	slices.SortStableFunc(items, func(a, b T) int { x, y := id(a), id(b); return bytes.Compare(x[:], y[:]) })
	return slices.CompactFunc(items, func(a, b T) bool { return id(a) == id(b) })
}

// Of returns a recording's coordinates. The table is empty if it had no epoch to embed.
func (e Embedding) Of(recording store.Digest) *features.Table {
	if table, ok := e[recording]; ok {
		return table
	}
	for _, other := range e {
		return &features.Table{Columns: other.Columns}
	}
	return nil
}

// Encode returns the embedding as Parquet: the columns recording and epoch, then one for each coordinate.
func (e Embedding) Encode() ([]byte, error) {
	var ids []store.Digest
	for id := range e {
		ids = append(ids, id)
	}
	recording, all := frame.Column{Name: "recording", Kind: frame.Text}, new(features.Table)
	for level, id := range distinct(ids, func(id store.Digest) store.Digest { return id }) {
		recording.Levels, recording.Ints = append(recording.Levels, id.String()), append(recording.Ints, slices.Repeat([]int{level}, len(e[id].Epochs))...)
		all.Columns, all.Epochs, all.Values = e[id].Columns, append(all.Epochs, e[id].Epochs...), append(all.Values, e[id].Values...)
	}
	return frame.Encode(append([]frame.Column{recording}, columnsOf(all)...), store.Format)
}

// LoadEmbedding reads the embedding among a task's outputs.
func LoadEmbedding(ctx context.Context, s *store.Store, outputs store.Outputs) (Embedding, error) {
	data, err := s.Get(ctx, outputs.Digest(OutputEmbedding))
	if err != nil {
		return nil, err
	}
	columns, err := frame.Decode(data)
	if err != nil || len(columns) == 0 || columns[0].Kind != frame.Text {
		return nil, cmp.Or(err, errors.New("the embedding does not name its recordings"))
	}
	all, err := tableOf(columns[1:])
	if err != nil {
		return nil, err
	}
	embedding, width := Embedding{}, len(all.Columns)
	return embedding, eachRecording(columns[0], func(id store.Digest, start, end int) {
		embedding[id] = &features.Table{Columns: all.Columns, Epochs: all.Epochs[start:end], Values: all.Values[start*width : end*width]}
	})
}

// embeddingTask returns a variant's task without its recordings.
func embeddingTask(version int, v spec.Variant) EmbeddingTask {
	return EmbeddingTask{Version: version, Scaling: PreparationOf(v).scaling(), Embedder: *v.Treatment.Embedding}
}

// addEmbedding adds the embedding of a fold's recordings, and returns its key.
func (p *planner) addEmbedding(id splitID, variant spec.Variant) (store.Key, error) {
	task, fold := embeddingTask(p.fitVersion, variant), p.Record.Folds[id.fold]
	recordings := distinct(slices.Concat(fold.Train, fold.Test), func(i int) store.Digest { return p.Record.Recordings[i].ID })
	embedder, err := learn.Embedders.Open(task.Embedder)
	if err != nil {
		return store.Key{}, err
	}
	epochs := 0
	for _, i := range recordings {
		from, to := task.Scaling.kept(p.Record.Recordings[i].Sleep, p.Record.Recordings[i].Source.Grid.Length)
		epochs += max(min(to, p.Record.Recordings[i].Epochs())-from, 0)
	}
	if task.Memory, err = embedder.Weigh(epochs, len(variant.Features)); err != nil {
		if fold.Number == 0 {
			err = fmt.Errorf("%w; or remove final, since predict trains anew under an embedding", err)
		}
		return store.Key{}, variant.Validation.Mistake(fmt.Errorf("in the %s: %w", fold.name(p.Record.Recordings), err))
	}
	id.embedded, task.Memory = true, max(task.Memory, 1<<20) // less would not be read back
	if task.Split, err = p.addSplit(id, variant, Fold{Train: recordings}); err != nil {
		return store.Key{}, err
	}
	names := make([]string, len(recordings))
	for k, i := range slices.Sorted(slices.Values(recordings)) {
		names[k] = p.Record.Recordings[i].String()
	}
	return p.Record.Tasks[p.addTask(Task{Title: task.Embedder.Step + " of " + abridge(names), Embedding: &task})].Key, nil
}

// kept returns the epochs that trimming leaves, given those from the first of sleep to the last.
func (s Scaling) kept(sleep datasets.Stretch, epochLength float64) (from, to int) {
	const all = 1 << 30
	if s.TrimWake == nil || sleep == (datasets.Stretch{}) {
		return 0, all
	}
	margin := int(*s.TrimWake * 60 / epochLength)
	return max(sleep.From-margin, 0), sleep.To + margin
}
