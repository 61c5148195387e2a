package report

import (
	"cmp"
	"context"
	"fmt"

	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/figure"
)

// embeddings shows the first fold's embedding of each detailed variant that has one.
func (b *pageBuilder) embeddings(ctx context.Context) error {
	inputs := b.Record.Inputs(b.Store)
	for _, arm := range b.detailed.Arms {
		if len(arm.Fits) == 0 || b.Record.Spec.Variants[arm.Fits[0].Variant].Treatment.Embedding == nil {
			continue
		}
		embedding, err := inputs.Embedding(ctx, arm.Fits[0])
		if err != nil {
			return err
		}
		v, fold := b.Record.Spec.Variants[arm.Fits[0].Variant], b.Record.Folds[arm.Fits[0].Fold]
		classed := func(recordings ...int) (points embeddedEpochs, err error) {
			points = embeddedEpochs{v.Labels.Classes.Names(), nil, make([][][]float64, len(v.Labels.Classes))}
			for _, recording := range recordings {
				scoring, scoringErr := inputs.Stages(ctx, recording)
				table := embedding.Of(b.Record.Recordings[recording].ID)
				points.columns, err = append([]string{"hours"}, table.Columns...), cmp.Or(err, scoringErr)
				for i, epoch := range table.Epochs {
					if k := v.Labels.Classes.Of(scoring.Stages.At(epoch)); k >= 0 {
						points.rows[k] = append(points.rows[k], append([]float64{float64(epoch) * scoring.EpochLength / 3600}, table.Row(i)...))
					}
				}
			}
			return points, err
		}
		train, trainErr := classed(fold.Train...)
		night, nightErr := classed(fold.Test[0])
		if err := cmp.Or(trainErr, nightErr); err != nil {
			return err
		}
		b.draw(train.byClass(b.about("Embedding by stage", v.Values)), 2)
		b.draw(night.alongTheNight(b.about("Embedding along the night", v.Values), b.Record.Recordings[fold.Test[0]]), 3)
	}
	return nil
}

// embeddedEpochs is rows of a time and the coordinates, by class.
type embeddedEpochs struct {
	classes, columns []string
	rows             [][][]float64
}

func (e embeddedEpochs) panel(x, y int) figure.Panel {
	const most = 250 // of a class
	panel := figure.Panel{X: figure.Axis{Label: e.columns[x]}, Y: figure.Axis{Label: e.columns[y]}, Flat: x == 0}
	for k, rows := range e.rows {
		series := figure.Series{Name: e.classes[k], Mark: figure.Points}
		for _, row := range thin(rows, most) {
			series.X, series.Y = append(series.X, row[x]), append(series.Y, row[y])
		}
		panel.Series = append(panel.Series, series)
	}
	return panel
}

func (e embeddedEpochs) byClass(title string) figure.Figure {
	f := figure.Figure{Title: title, Across: 2, Caption: "An even sample of each class on the training side of the first fold. The embedding did not see the expert's stages, which give the colours."}
	for y := 2; y < min(len(e.columns), 4); y++ {
		f.Panels = append(f.Panels, e.panel(1, y))
	}
	return f
}

func (e embeddedEpochs) alongTheNight(title string, recording experiments.Recording) figure.Figure {
	f := figure.Figure{Title: title, Caption: fmt.Sprintf("The first coordinates of the test recording %s, in the colours of the expert's stages.", recording)}
	for y := 1; y < min(len(e.columns), 4); y++ {
		f.Panels = append(f.Panels, e.panel(0, y))
	}
	return f
}
