package datasets_test

import (
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/internal/testenv"
)

// lab has files with these names: signals if they end in .edf, and else stages.
func lab(names string) tree {
	files := tree{}
	for name := range strings.FieldsSeq(names) {
		switch lower := strings.ToLower(name); {
		case strings.HasSuffix(lower, "hypnogram.edf"):
			files[name] = annotations("23.58.00", "+0~30|W|")
		case strings.HasSuffix(lower, ".edf"):
			files[name] = psg
		default:
			files[name] = "W\nN2\nN2\nN2\n"
		}
	}
	return files
}

func (files tree) with(more tree) tree {
	maps.Copy(more, files)
	return more
}

func TestPatterns(t *testing.T) {
	for _, test := range [][4]string{
		{"007/a.edf 007/a.csv 007/b.EDF 007/B.csv 10/a.edf 10/a.csv", "{subject}/{night}.edf", "{subject}/{night}.csv", "007_a:007 007_b:007 10_a:10"},
		{"10.edf 10.txt 2.edf 2.txt ._2.edf 3.edf 4.txt", "{subject}.edf", "{subject}.txt", "2:2 3:3(no file of stages) 4:4(no file of signals) 10:10"},
		{"1.edf 1-Hypnogram.edf", "{subject}.edf", "{subject}-hypnogram.edf", "1:1"},
		{"sub-1/sub-1_eeg.edf sub-1/sub-2_eeg.edf scores/1_anna.txt", "sub-{subject}/sub-{subject}_*.edf", "scores/{subject}_{scorer}.txt", "1:1"},
		{"p_01_1.edf p_01_1.txt", "{subject}_{night}.edf", "{subject}_{night}.txt", "p_01_1:p_01"},
		{"0012.edf 0012.txt", "{subject:3}{night}.edf", "{subject:3}{night}.txt", "001_2:001"},

		{"1/a.edf 1/b.edf 1.txt", "{subject}/{night}.edf", "{subject}.txt", "1.txt fits both 1/a.edf and 1/b.edf"},
		{"1.edf 1_a.txt 1_b.txt", "{subject}.edf", "{subject}_*.txt", "1_a.txt and 1_b.txt both fit 1.edf"},
		{"1/a.edf", "{subject}.edf", "{subject}.txt", `holds no recording that fits "{subject}.edf", and it has files such as "1/a.edf"`},
		{"1.edf", "{subject.edf", "", "a brace is not part of a field"},
		{"1.edf", "{subject}.edf", "/etc/{subject}", "leads outside"},
	} {
		found, err := scan(t, lab(test[0]).write(t), fmt.Sprintf("signals: %q, stages: %q", test[1], test[2]))
		if err != nil {
			testenv.WantError(t, err, test[3])
		} else if roster(found) != test[3] {
			t.Errorf("%s: got %s", test[0], roster(found))
		}
	}
}

func TestGzippedTwinCountsOnce(t *testing.T) {
	const keys = `signals: "{subject}.edf", stages: "{subject}.txt"`
	found := mustScan(t, lab("1.edf 1.txt 2.txt").with(tree{"1.edf.gz": gzipped(t, psg), "2.edf.gz": gzipped(t, psg)}).write(t), keys)
	if roster(found) != "1:1 2:2" || found[0].Source.Digest() != found[1].Source.Digest() {
		t.Errorf("got %s, or packing changed a digest", roster(found))
	}
	_, err := scan(t, lab("1.edf 1.txt").with(tree{"1.edf.gz": gzipped(t, "other")}).write(t), keys)
	testenv.WantError(t, err, "1.edf.gz name one recording but differ")
}

func TestManifest(t *testing.T) {
	const header = "Our study\nSubject;Signals;Stages;Site\n"
	try := func(rows string) ([]datasets.Found, error) {
		return scan(t, lab("x/a.edf a.txt b.edf b.txt").with(tree{"m.csv": header + rows}).write(t), "manifest: m.csv")
	}
	found, err := try("007;x\\a.edf;a.txt;Mons\n007;b.edf;./b.txt;\n8;b.edf;;Dublin\n")
	if got := fmt.Sprint(roster(found), found[2].Attributes, err); got != "8:8(no file of stages) b:007 x/a:007map[site:Mons] <nil>" {
		t.Errorf("got %s", got)
	}
	for rows, want := range map[string]string{
		"1;../b.edf;b.txt":       `m.csv: line 3: "../b.edf" leads outside the dataset`,
		"1;b.edf;/etc/passwd":    "leads outside the dataset",
		"1;x/../../b.edf;b.txt":  "leads outside the dataset",
		"1;s3://other/b.edf;b":   "leads outside the dataset",
		"1;c.edf;b.txt":          "c.edf: the file is missing",
		"1;b.edf;a.txt\n;b.edf;": "line 4 names no subject",
	} {
		_, err := try(rows + "\n")
		testenv.WantError(t, err, want)
	}
}

func TestSubjectsAndFilters(t *testing.T) {
	dir := lab("007.edf 007.txt 08.edf 08.txt 9.edf 10.edf 10.txt").with(tree{
		"9.txt":            "W\nW\nW\nN2\n",
		"participants.tsv": "participant_id\tAge (years)\tsex\nsub-007\t41,5\tF\n8\t20\tM\n9\t70\tf\n10\tn/a\tM\n",
	}).write(t)
	const keys = `signals: "{subject}.edf", stages: "{subject}.txt", subjects: participants.tsv, `
	found := mustScan(t, dir, keys)
	testenv.WantText(t, fmt.Sprint(found[0].Attributes, found[1].Warnings), "map[age:41,5 sex:F]", "subject 08 is not in", "dropped the zeros")

	for filter, want := range map[string]string{
		"filter: {subjects: [007, 9..10]}":            "007:007 08:08(not in filter.subjects) 9:9 10:10",
		"filter: {where: {Age: ..65}}":                "007:007 08:08(age is unknown) 9:9(age is not ..65) 10:10(age is unknown)",
		"filter: {where: {sex: f}}, exclude: [08]":    "007:007 08:08(excluded in the spec) 9:9 10:10(sex is not f)",
		"filter: {min_wake: 0.25, subjects: [9, 10]}": "007:007(not in filter.subjects) 08:08(not in filter.subjects) 9:9 10:10",
		"filter: {min_wake: 0.3, subjects: [9, 10]}":  "007:007(not in filter.subjects) 08:08(not in filter.subjects) 9:9 10:10(less than 30% wake)",
		"filter: {where: {sex: 1..2}, subjects: 9}":   "007:007(not in filter.subjects) 08:08(not in filter.subjects) 9:9(sex is no number) 10:10(not in filter.subjects)",
		"filter: {subjects: 7}":                       `unknown subject "7"`,
		"filter: {where: {aeg: 1}}":                   `did you mean "age"`,
	} {
		if found, err := scan(t, dir, keys+filter); err != nil {
			testenv.WantError(t, err, want)
		} else if roster(found) != want {
			t.Errorf("%s: got %s", filter, roster(found))
		}
	}
}

func TestPropose(t *testing.T) {
	for names, want := range map[string]string{
		"a1.edf a1.csv b2.edf b2.csv":                             "{subject}.edf {subject}.csv",
		"anna.edf anna.txt bert.edf bert.txt":                     "{subject}.edf {subject}.txt",
		"007.EDF 007_hyp.txt":                                     "{subject}.EDF {subject}_hyp.txt",
		"psg01.edf psg02.edf scores/hyp01.txt scores/hyp02.txt":   "psg{subject}.edf scores/hyp{subject}.txt",
		"1/n1.edf 1/n1.csv 1/n2.edf 1/n2.csv 2/n1.edf 2/n1.csv":   "{subject}/{night}.edf {subject}/{night}.csv",
		"s1_1.edf s1_1.txt s1_2.edf s1_2.txt s2_1.edf s2_1.txt":   "{subject}_{night}.edf {subject}_{night}.txt",
		"p1-PSG.edf p1-Hypnogram.edf p2-PSG.edf p2-Hypnogram.edf": "{subject}-PSG.edf {subject}-Hypnogram.edf",
		"sub-01/eeg/sub-01_eeg.edf sub-01/eeg/sub-01_events.tsv sub-02/eeg/sub-02_eeg.edf sub-02/eeg/sub-02_events.tsv": "sub-{subject}/eeg/sub-{subject}_eeg.edf sub-{subject}/eeg/sub-{subject}_events.tsv",
		"SC4001E0-PSG.edf SC4001EC-Hypnogram.edf":                                             "sleep-edf-sc",
		"night1/s1.edf night1/s1.csv night2/s1.edf night2/s1.csv night1/s2.edf night1/s2.csv": "{night}/{subject}.edf {night}/{subject}.csv",
		"p1-flow.edf p1-Hypnogram.edf":                                                        "{subject}-flow.edf {subject}-Hypnogram.edf",
		"1.edf 2.edf":                                                                         "{subject}.edf {subject}-stages.csv",
		"notes.txt":                                                                           "holds no file of signals",
	} {
		p, err := reader.Propose(t.Context(), datasets.Origin{Path: lab(names).with(tree{"README": "Our nights.\n"}).write(t)})
		if err != nil {
			testenv.WantError(t, err, want)
		} else if got := strings.TrimSpace(p.Dataset.Preset + p.Dataset.Signals + " " + p.Dataset.Stages); got != want || strings.Contains(roster(p.Listing.Recordings), "(") != p.Unpaired {
			t.Errorf("%s: got %s, finding %s", names, got, roster(p.Listing.Recordings))
		}
	}
}
