package report_test

import (
	"bytes"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"html"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/datasets/simulate"
	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/internal/fixture"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/report"
)

func (r run) page(t *testing.T) report.Page {
	page, err := r.view().Page(t.Context(), report.PageOptions{Reader: datasets.NewReader(nil)})
	testenv.Must(t, err)
	for _, picture := range page.Figures {
		for decoder := xml.NewDecoder(bytes.NewReader(picture.SVG)); err == nil; {
			_, err = decoder.Token()
		}
		if !errors.Is(err, io.EOF) || bytes.Contains(picture.SVG, []byte("NaN")) {
			t.Errorf("%s is no sound SVG: %v", picture.Name, err)
		}
		err = nil
	}
	return page
}

// inspector lists what a reader would find wrong with the page as it is laid out.
const inspector = `<script>
const faults = [], own = document.currentScript;
if (document.scripts.length > 1) faults.push("a script has got in");
if (document.querySelector("[src], link, object, [href]:not([href^='#'])")) faults.push("it needs another file");
if (document.documentElement.scrollWidth > innerWidth) faults.push("it is wider than the window");
for (const svg of document.querySelectorAll("svg")) {
  const frame = svg.getBoundingClientRect(), title = svg.querySelector("title").textContent;
  const labels = [...svg.querySelectorAll("text")].filter(t => t.textContent.trim()).map(t => [t.textContent, t.getBoundingClientRect()]);
  if (!labels.length) faults.push(title + ": no labels");
  labels.forEach(([text, a], i) => {
    if (a.left < frame.left - 1 || a.right > frame.right + 1 || a.top < frame.top - 1 || a.bottom > frame.bottom + 1) faults.push(title + ": cut off: " + text);
    for (const [other, b] of labels.slice(0, i))
      if (Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 1) faults.push(title + ": " + text + " overlaps " + other);
  });
}
const found = {faults, text: document.body.innerText + [...document.querySelectorAll("svg text")].map(t => t.textContent).join("\n")};
document.body.innerHTML = "<pre id=found></pre>";
document.getElementById("found").textContent = JSON.stringify(found);
</script></body>`

// inBrowser returns the text that a reader sees, after checking the layout.
func inBrowser(t *testing.T, page report.Page) string {
	t.Helper()
	chromium, dir := testenv.Peer(t, "chromium", "chromium"), t.TempDir()
	// Without its policy, so that the inspector can run, and so could any script that got in.
	opened := regexp.MustCompile(`<meta http-equiv[^>]*>`).ReplaceAllString(string(page.HTML), "")
	file := testenv.Write(t, filepath.Join(dir, "page.html"), strings.Replace(opened, "</body>", inspector, 1))
	dom, err := exec.CommandContext(t.Context(), chromium, "--headless", "--no-sandbox", "--disable-gpu", "--user-data-dir="+filepath.Join(dir, "profile"), "--window-size=1100,900",
		"--disable-background-networking", "--disable-component-update", "--host-resolver-rules=MAP * ~NOTFOUND", "--dump-dom", "file://"+file).Output()
	testenv.Must(t, err)
	var found struct {
		Faults []string
		Text   string
	}
	_, result, _ := strings.Cut(string(dom), `<pre id="found">`)
	result, _, _ = strings.Cut(result, "</pre>")
	testenv.Must(t, json.Unmarshal([]byte(html.UnescapeString(result)), &found))
	if len(found.Faults) > 0 {
		t.Errorf("%d faults:\n%s", len(found.Faults), strings.Join(found.Faults[:min(len(found.Faults), 15)], "\n"))
	}
	return found.Text
}

var awkwardNames = []string{"<script>", "=1+1", "a_b%"}

// awkwardRun has those names as subjects, datasets, variants and classes, and one name that is far too long.
func awkwardRun(t *testing.T) run {
	lab := fixture.NewLab(t)
	manifest := "subject,recording,beats,stages,site\n"
	for i, name := range awkwardNames {
		manifest += fmt.Sprintf("%s,%[1]s,a%d.ecg,a%[2]d.st,%[1]s\n", name, i+1)
	}
	testenv.Write(t, lab.Path("a/nights.csv"), manifest)
	long := strings.Repeat("a-very-long-name-", 9)
	return run{lab, lab.Run(t,
		`datasets={"<script>": {path: a, manifest: nights.csv, preset: slpdb, simulated: true}, `+long+`: {path: b, preset: slpdb, simulated: true}}`,
		"validation=cross-database", `labels={"<script>": W, "=1+1": REM, "a_b%": [N1, N2], `+long+`: N3}`,
		`variants={"</title><script>": {}, "=1+1": {normalize: training}, "a_b%": {balance: none}}`, "sweep.model.c=[0.001, 0.1]",
		`expect={kappa: 0.5, tolerance: 0.1, source: "[*]<b>"}`)}
}

func TestPageHasEverySectionAndKeepsNamesAsText(t *testing.T) {
	r := awkwardRun(t)
	page := r.page(t)
	var order []int
	for _, id := range strings.Fields("summary across-databases spread sweep confusion roc hypnograms features the-methods-at-work dropped-epochs provenance methods") {
		order = append(order, bytes.Index(page.HTML, []byte(`<section id="`+id+`">`)))
	}
	if order[0] < 0 || !slices.IsSorted(order) || bytes.Contains(page.HTML, []byte("<script")) || bytes.Contains(page.HTML, []byte(r.Dir)) || len(page.Gaps) > 0 {
		t.Errorf("sections at %v, gaps %q, or a script or a local path", order, page.Gaps)
	}
	for _, picture := range page.Figures {
		testenv.WantText(t, string(picture.SVG), "SIMULATED")
	}
	testenv.WantText(t, inBrowser(t, page), append(awkwardNames, "Rank-sum", "component 1", "Vietoris", "Expected figures", "We used <script> (simulated; 3 recordings")...)
}

func shortNight(seed int) simulate.Night {
	night := simulate.Older.Night(uint64(seed), 12)
	night.Stages = slices.Repeat(datasets.Hypnogram{datasets.Wake, datasets.N2, datasets.REM}, 4)
	return night
}

func TestPageStaysReadableWhenTheRunIsLarge(t *testing.T) {
	for name, size := range map[string]struct {
		nights    int
		overrides []string
	}{
		"recordings": {1000, []string{"validation={scheme: k-fold, folds: 2}", "labels=wake-rem-nrem"}},
		"variants":   {3, []string{"seeds=1", "search={trials: 500, model.c: {log-uniform: [1e-6, 1]}}", "sweep.normalize=[training, per-recording]"}},
	} {
		t.Run(name, func(t *testing.T) {
			lab := fixture.NewLab(t)
			for night := range size.nights {
				lab.WriteNight(t, fmt.Sprint("many/n", night), shortNight(100+night))
			}
			page := run{lab, lab.Run(t, append(size.overrides, "datasets.a.path=many")...)}.page(t)
			if t.Logf("%d bytes, %d figures", len(page.HTML), len(page.Figures)); len(page.HTML) > 20e6 || len(page.Figures) > 40 {
				t.Error("the page is too large")
			}
			testenv.WantText(t, inBrowser(t, page), map[string]string{"recordings": "1003 recordings", "variants": "1000 variants"}[name], "more rows")
		})
	}
}

func TestPageDoesWithoutWhatIsMissing(t *testing.T) {
	lab := fixture.NewLab(t)
	ended, err := lab.Execute(t, lab.Plan(t, "seeds=1", "sweep.labels=[{a: N4, b: W}, wake-sleep]"), experiments.Manner{KeepGoing: true})
	testenv.Must(t, errors.Join(err, os.RemoveAll(lab.Path("a"))))
	page := run{lab, lab.Open(t, ended)}.page(t)
	testenv.WantText(t, string(page.HTML), "INCOMPLETE", "Missing fits", "The figures of heart-persistence are missing")
	testenv.WantText(t, fmt.Sprint(page.Gaps), "a1.")
}
