package report

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/experiments/spec"
	"github.com/sleepfold/sleepfold/features"
	"github.com/sleepfold/sleepfold/learn"
	"github.com/sleepfold/sleepfold/method"
	"github.com/sleepfold/sleepfold/store"
)

func (b *pageBuilder) dropped(context.Context) error {
	sheet := Sheet{Rows: [][]string{{"variants", "dataset", "epochs", "count", "share (%)"}}, Left: 3, Notes: first(b.Record.DescribeSkipped(), mostRows)}
	for _, coverage := range b.Record.Coverage {
		if !slices.ContainsFunc(b.Arms, func(arm experiments.Arm) bool {
			_, found := slices.BinarySearch(coverage.Variants, arm.Variants[0])
			return found
		}) {
			continue
		}
		variants := b.Record.Spec.Describe(coverage.Variants[0])
		if more := len(coverage.Variants) - 1; len(b.Record.Coverage) == 1 {
			variants = ""
		} else if more > 0 {
			variants += fmt.Sprintf(" and %d more", more)
		}
		var names []string
		counts, totals := map[string][]experiments.Loss{}, map[string]int{}
		for _, covered := range coverage.Recordings {
			dataset := b.Record.Recordings[covered.Recording].Dataset
			names = appendNew(names, dataset)
			for i, part := range append([]experiments.Loss{{Reason: "used", Epochs: covered.Used}}, covered.Dropped...) {
				if i > 0 {
					part.Reason = "dropped, " + part.Reason
				}
				counts[dataset], totals[dataset] = experiments.AddLoss(counts[dataset], part), totals[dataset]+part.Epochs
			}
		}
		for _, dataset := range names {
			for _, part := range counts[dataset] {
				sheet.Rows = append(sheet.Rows, []string{variants, dataset, part.Reason, strconv.Itoa(part.Epochs), fixed(100*float64(part.Epochs)/float64(totals[dataset]), 1)})
			}
		}
	}
	b.tabulated(sheet.withoutEmptyColumns())
	return nil
}

func (b *pageBuilder) provenance(context.Context) error {
	r := b.Record
	b.say("Run %s, from %s. \"sleepfold audit\" checks the scores on this page against the stored predictions.", r.ID, r.Redacted(strings.Join(append([]string{filepath.Base(r.Spec.File)}, r.Spec.Overrides...), " --set ")))
	b.section().Listing = r.Redacted(r.Spec.Text)

	code := Sheet{Title: "Code", Rows: [][]string{{"part", "version"}}, Left: 2}
	tasks := make([]int, len(r.Builds))
	for _, task := range r.Tasks {
		tasks[task.Build]++
	}
	for i, build := range r.Builds {
		code.Rows = append(code.Rows, []string{"Sleepfold, for " + plural(tasks[i], "task"), build.String()})
	}
	seen := map[[2]string]bool{}
	add := func(part, version string) {
		if !seen[[2]string{part, version}] {
			seen[[2]string{part, version}], code.Rows = true, append(code.Rows, []string{part, version})
		}
	}
	for _, variant := range r.Spec.Variants {
		for _, choice := range variant.Choices() {
			add(choice.Step, strconv.Itoa(choice.Version))
			for _, script := range choice.Scripts {
				add(script.Name, "SHA-256 "+script.SHA256.String())
			}
		}
	}

	files := Sheet{Title: "Recordings", Subtitle: "The id is a digest of the content of a recording's files", Rows: [][]string{{"dataset", "recording", "subject", "id", "hours", "scored epochs"}}, Left: 4}
	for _, recording := range r.Recordings {
		files.Rows = append(files.Rows, []string{
			recording.Dataset, recording.Name, recording.Subject, recording.ID.String()[:16], fixed(recording.Duration/3600, 1), strconv.Itoa(recording.Stages.Scored()),
		})
	}
	b.tabulated(code, files)
	return nil
}

// methods describes the first variant in full, and the rest by what was varied.
func (b *pageBuilder) methods(context.Context) error {
	r, v := b.Record, b.variant(b.Arms[0])
	var text []string
	write := func(format string, args ...any) { text = append(text, fmt.Sprintf(format, args...)) }

	write("We used %s.", joinAnd(b.describeDatasets(v)))
	var classes, steps []string
	for _, class := range v.Labels.Classes {
		classes = append(classes, fmt.Sprintf("%s (%s)", class.Name, strings.ReplaceAll(strings.Trim(fmt.Sprint(class.Stages), "[]"), " ", ", ")))
	}
	write("Epochs were classed as %s.", joinAnd(classes))
	if omitted := v.Labels.Classes.Omitted(); len(omitted) > 0 {
		write("Those that the expert scored %s were removed first.", strings.Trim(fmt.Sprint(omitted), "[]"))
	}
	// Under select, an arm has every candidate.
	var models []method.Choice
	var stepsAt [][]method.Choice
	for _, rival := range b.Arms[0].Variants {
		models = append(models, r.Spec.Variants[rival].Model)
		for i, step := range r.Spec.Variants[rival].Features {
			if i == len(stepsAt) {
				stepsAt = append(stepsAt, nil)
			}
			stepsAt[i] = append(stepsAt[i], step)
		}
	}
	for _, candidates := range stepsAt {
		steps = append(steps, describeChoices(r, features.Steps, candidates))
	}
	write("Features came from %s.", joinAnd(steps))
	write("%s", map[string]string{
		spec.NormalizePerRecording: "Each was turned into a z-score within each recording, test recordings included.",
		spec.NormalizeTraining:     "Each was turned into a z-score by the mean and SD of the training epochs.",
		spec.NormalizeNone:         "They were not scaled.",
	}[v.Normalize])
	switch balance := v.Balance; {
	case balance.Method == learn.BalanceUndersample:
		write("In training only, the larger classes were randomly undersampled (ratio %g).", balance.Ratio)
	case balance.Weights != nil:
		write("In training, the classes had the weights %s.", strings.ReplaceAll(strings.Trim(fmt.Sprint(balance.Weights), "[]"), " ", ":"))
	case balance.Method == learn.BalanceWeights:
		write("In training, each class was weighted by the inverse of its size.")
	}
	write("The classifier was %s.", describeChoices(r, learn.Learners, models))
	write("%s", map[string]string{
		spec.CrossDatabase:       "A model was trained on " + strings.Join(v.Validation.Train, ", then on ") + ", and scored on every dataset; scores on its own training set are marked.",
		spec.LeaveOneDatabaseOut: "Each dataset was scored by a model trained on the others.",
		spec.LeaveOneSubjectOut:  "Each subject was scored by a model trained on all the others.",
		spec.KFold:               fmt.Sprintf("Subjects were divided at random into %d folds, each scored by a model trained on the rest.", v.Validation.Folds),
	}[v.Validation.Scheme])
	if len(v.Seeds) > 1 {
		write("This was repeated with %d random seeds.", len(v.Seeds))
	}
	write("Figures are averaged over seeds and then over each subject's recordings, and given as mean ± SD over subjects; recordings that lack a class are left out.")
	if arms := len(r.Arms()); arms > 1 {
		write("Those are the settings of one of %d variants (%s), which differ in %s.", arms, r.Redacted(r.Spec.DescribeValues(b.Arms[0].Values)), joinAnd(r.Spec.Swept))
	}
	if s := r.Spec.Select; s != nil {
		write("For each seed and fold, %s was chosen by the mean %s in %d inner folds of the training subjects.", joinAnd(s.Among), s.Metric, s.Folds)
		if slices.ContainsFunc(s.Among, func(key string) bool { return !strings.HasPrefix(key, "model") && !strings.HasPrefix(key, "features") }) {
			write("Of the preparation, only the first candidate is described above.")
		}
	}
	write("The analysis was run with Sleepfold %s (run %s).", r.Builds[0].Version, r.ID)
	b.say("%s", strings.Join(text, " "))
	return nil
}

func (b *pageBuilder) describeDatasets(v spec.Variant) (descriptions []string) {
	for _, dataset := range v.Datasets {
		recordings, subjects, kind := map[store.Digest]bool{}, map[string]bool{}, ""
		for _, recording := range b.Record.Recordings {
			if recording.Dataset == dataset.Name {
				recordings[recording.ID], subjects[recording.Subject] = true, true
			}
		}
		if dataset.Simulated {
			kind = "simulated; "
		}
		if v.Validation.Uses(dataset.Name) {
			descriptions = append(descriptions, fmt.Sprintf("%s (%s%s of %s)", dataset.Name, kind, plural(len(recordings), "recording"), plural(len(subjects), "subject")))
		}
	}
	return descriptions
}

// describeChoices describes the candidates for one place in a spec, of which there is usually one.
func describeChoices[T any](r *experiments.Record, registry *method.Registry[T], candidates []method.Choice) string {
	var descriptions []string
	for i, choice := range candidates {
		if slices.ContainsFunc(candidates[:i], func(earlier method.Choice) bool { return earlier.Step == choice.Step }) {
			continue
		}
		values := map[string][]string{}
		for _, rival := range candidates[i:] {
			var params map[string]json.RawMessage
			if rival.Step == choice.Step && json.Unmarshal(rival.Params, &params) == nil {
				for name, value := range params {
					values[name] = appendNew(values[name], string(value))
				}
			}
		}
		descriptions = append(descriptions, describeChoice(r, registry, choice, values))
	}
	return strings.Join(descriptions, ", or ")
}

// describeChoice takes the values of each parameter as JSON.
func describeChoice[T any](r *experiments.Record, registry *method.Registry[T], choice method.Choice, values map[string][]string) string {
	details := []string{fmt.Sprint("version ", choice.Version)}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		text := strings.Join(values[name], " or ")
		if len(values[name]) > 8 {
			text = fmt.Sprint("one of ", len(values[name]), " values")
		}
		details = append(details, name+" "+strings.NewReplacer(`"`, "", ",", ", ", ":", " ").Replace(r.Redacted(text)))
	}
	definition, _ := registry.Lookup(choice.Step) // another program's method has no summary here
	summary := cmp.Or(strings.TrimSuffix(definition.Summary, "."), "a method of the lab's own")
	if choice.Command {
		summary = "a program of the lab's own"
	}
	return fmt.Sprintf("%s: %s (%s)", choice.Step, strings.ToLower(summary[:1])+summary[1:], strings.Join(details, ", "))
}

func joinAnd(items []string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}
