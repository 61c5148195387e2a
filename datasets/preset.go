package datasets

import (
	"cmp"
	"maps"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sleepfold/sleepfold/internal/suggest"
)

// preset is what is known of a published database. The zero value knows nothing.
type preset struct {
	name string
	// layouts are tried in order, since copies of a database differ.
	layouts []Layout
	options Options
	format  Format // if its files cannot be told by their names
	// shared is set if a subject's name means one person in every copy.
	shared bool
	// whole is set if a recording that lacks a file is an error.
	whole bool

	// identify names a recording and adds to its fields, the subject included.
	// It returns nothing if a user's own pattern lacks the fields for that.
	identify func(fields Attributes) (name string)
	// describe reads attributes from the patient field of an EDF header.
	describe func(patient string) Attributes
	// adapt fits the options to one file of stages.
	adapt func(stages string, options Options) Options
	// rate is that of a text file of signals, and markedUntil the end of a file of events, by their names.
	rate, markedUntil func(name string) float64
}

var presets = []preset{
	{
		name:    "cgmh",
		layouts: []Layout{{Signals: "{subject}.csv", Stages: "{subject}.csv"}},
		format:  formatCGMH,
		options: Options{StageCodes: StageCodes{"11": Wake, "12": REM, "13": N1, "14": N2, "15": N3, "16": N4}},
	},
	{
		name:    "slpdb",
		layouts: []Layout{{Beats: "{recording}.ecg", Stages: "{recording}.st"}},
		options: Options{StageCodes: StageCodes{"1": N1, "2": N2, "3": N3, "4": N4}, StageLength: 30},
		shared:  true,
		whole:   true,
		identify: func(fields Attributes) string {
			if fields[subjectField] == "" {
				fields[subjectField] = partLetter.ReplaceAllString(fields[recordingField], "$1")
			}
			return fields[recordingField]
		},
	},
	sleepEDF("sleep-edf-sc", "sleep-cassette/", "SC4", Channels{Airflow: {"Resp oro-nasal"}}),
	sleepEDF("sleep-edf-st", "sleep-telemetry/", "ST7", Channels{}),
	{
		name:    "ucddb",
		layouts: []Layout{{Signals: "{subject}.rec", Stages: "{subject}_stage.txt"}},
		options: Options{
			Channels: Channels{ECG: {"ECG"}, EEG: {"C3A2"}, SecondEEG: {"C4A1"}, EOG: {"Lefteye"}, EMG: {"EMG"}, Airflow: {"Flow"}},
			// 6 is artefact and 7 indeterminate; 8 occurs but is not documented.
			StageCodes:  StageCodes{"0": Wake, "1": REM, "2": N1, "3": N2, "4": N3, "5": N4, "6": Unscored, "7": Unscored, "8": Unscored},
			StageLength: 30,
		},
		shared: true,
	},
	{
		name: "dreams-subjects",
		layouts: []Layout{
			{Signals: "subject{subject}.edf", Stages: "HypnogramAASM_subject{subject}.txt"},
			{Signals: "subject{subject}.edf", Stages: "HypnogramR&K_subject{subject}.txt"},
		},
		options: Options{
			Channels: Channels{
				ECG: {"ECG"}, EEG: {"CZ-A1", "C3-A1"}, SecondEEG: {"O1-A2"}, EOG: {"EOG1"}, EMG: {"EMG1"}, Airflow: {"NAF2P-A1", "NAF1"},
			},
			StageCodes:  dreamsCodes,
			StageLength: 5,
		},
		shared: true,
		adapt: func(stages string, options Options) Options {
			// The AASM rules have no stage 4, and those files use its number for "unknown".
			if strings.Contains(strings.ToUpper(path.Base(stages)), "AASM") && options.StageCodes["0"] == N4 {
				options.StageCodes = maps.Clone(options.StageCodes)
				options.StageCodes["0"] = Unscored
			}
			return options
		},
	},
	dreamsExcerpts("dreams-kcomplexes", nil, 0),
	dreamsExcerpts("dreams-spindles", map[string]float64{"excerpt1": 100, "excerpt3": 50}, 1000),
}

var dreamsCodes = StageCodes{"5": Wake, "4": REM, "3": N1, "2": N2, "1": N3, "0": N4, "-1": Unscored, "-2": Unscored, "-3": Unscored}

// dreamsExcerpts describes a DREAMS database of events, given the excerpts that are not at 200 Hz and when its first expert stopped.
func dreamsExcerpts(name string, rates map[string]float64, firstUntil float64) preset {
	p := preset{name: name, shared: true, options: Options{Channels: Channels{EEG: {"CZ-A1", "C3-A1"}}, StageCodes: dreamsCodes, StageLength: 5, EpochLength: 20}}
	for _, signals := range []string{"excerpt{subject}.txt", "excerpt{subject}.edf"} {
		p.layouts = append(p.layouts, Layout{Signals: signals, Stages: "Hypnogram_excerpt{subject}.txt", Events: "Visual_scoring1_excerpt{subject}.txt"})
	}
	p.rate = func(file string) float64 { return cmp.Or(rates[stem(file)], 200) }
	p.markedUntil = func(file string) float64 {
		if strings.HasPrefix(file, "Visual_scoring1_") {
			return firstUntil
		}
		return 0
	}
	return p
}

// partLetter ends the name of one part of a night: slp01a and slp01b are one person.
var partLetter = regexp.MustCompile(`(\d)[A-Za-z]$`)

// Which night each subject of the telemetry study had the placebo, as its table of subjects says.
var placeboSubjects = map[string][]int{
	"1": {1, 4, 6, 7, 10, 12, 14, 15, 17, 20, 22, 24},
	"2": {2, 5, 8, 9, 11, 13, 16, 18, 19, 21},
}

var sexAndAge = regexp.MustCompile(`(?i)(female|male)_(\d+)yr`)

// sleepEDF describes a study of Sleep-EDF Expanded. Its names are the prefix,
// two digits for the subject, one for the night, and two characters more that
// differ between the signals and the hypnogram.
func sleepEDF(name, folder, prefix string, channels Channels) preset {
	maps.Copy(channels, Channels{EEG: {"EEG Fpz-Cz"}, SecondEEG: {"EEG Pz-Oz"}, EOG: {"EOG horizontal"}, EMG: {"EMG submental"}})
	p := preset{name: name, options: Options{Channels: channels}, shared: true}
	for _, dir := range []string{folder, ""} {
		stem := dir + prefix + "{subject:2}{night:1}*"
		p.layouts = append(p.layouts, Layout{Signals: stem + "-PSG.edf", Stages: stem + "-Hypnogram.edf"})
	}
	p.identify = func(fields Attributes) string {
		if fields["night"] == "" {
			return ""
		}
		if subject, _ := strconv.Atoi(fields[subjectField]); prefix == "ST7" {
			if fields["drug"] = "temazepam"; slices.Contains(placeboSubjects[fields["night"]], subject) {
				fields["drug"] = "placebo"
			}
		}
		return prefix + fields[subjectField] + fields["night"]
	}
	p.describe = func(patient string) Attributes {
		if match := sexAndAge.FindStringSubmatch(patient); match != nil {
			return Attributes{"sex": strings.ToLower(match[1]), "age": match[2]}
		}
		return nil
	}
	return p
}

// Presets returns the names of the presets.
func Presets() []string {
	names := make([]string, len(presets))
	for i, p := range presets {
		names[i] = p.name
	}
	return names
}

func lookupPreset(name string) (preset, error) {
	if name == "" {
		return preset{}, nil
	}
	i := slices.Index(Presets(), strings.ToLower(name))
	if i < 0 {
		return preset{}, &SettingError{"preset", suggest.Unknown("preset", name, Presets())}
	}
	return presets[i], nil
}
