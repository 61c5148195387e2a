package worker_test

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/base64"
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sleepfold/sleepfold/datasets"
	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/internal/fixture"
	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/store"
	"github.com/sleepfold/sleepfold/worker"
	"github.com/sleepfold/sleepfold/worker/embedded"
	"go.temporal.io/api/enums/v1"
	historypb "go.temporal.io/api/history/v1"
	"go.temporal.io/api/temporalproto"
	"go.temporal.io/sdk/client"
)

var save = flag.String("save", "", "save the histories for the replay test of package workflows, under names with this `prefix`")

// lengthen returns an attempt whose last batch comes so often that the workflow continues as new.
func lengthen(t *testing.T, s *store.Store, attempt *experiments.Attempt) *experiments.Attempt {
	schedule, err := store.GetJSON[experiments.Schedule](t.Context(), s, attempt.Schedule)
	testenv.Must(t, err)
	schedule.Batches = append(schedule.Batches, slices.Repeat(schedule.Batches[len(schedule.Batches)-1:], 1000)...)
	attempt.Schedule, err = store.PutJSON(t.Context(), s, schedule)
	testenv.Must(t, err)
	id, err := store.PutJSON(t.Context(), s, attempt)
	testenv.Must(t, err)
	attempt, err = experiments.OpenAttempt(t.Context(), s, id)
	testenv.Must(t, err)
	return attempt
}

// historyOf returns the first history of an attempt's workflow once that is closed.
func historyOf(t *testing.T, c client.Client, attempt *experiments.Attempt) string {
	id := fmt.Sprintf("sleepfold-%s-%.8s", attempt.Run.ID, attempt.ID)
	_ = c.GetWorkflow(t.Context(), id, "").Get(t.Context(), nil)
	described, err := c.DescribeWorkflowExecution(t.Context(), id, "")
	testenv.Must(t, err)
	var history historypb.History
	events := c.GetWorkflowHistory(t.Context(), id, described.WorkflowExecutionInfo.FirstRunId, false, enums.HISTORY_EVENT_FILTER_TYPE_ALL_EVENT)
	for events.HasNext() {
		event, err := events.Next()
		testenv.Must(t, err)
		history.Events = append(history.Events, event)
	}
	if len(history.Events) > 10_000 {
		t.Errorf("%d events come near Temporal's limit", len(history.Events))
	}
	text, err := temporalproto.CustomJSONMarshalOptions{}.Marshal(&history)
	testenv.Must(t, err)
	return string(text)
}

func TestHistoriesHoldOnlyDigests(t *testing.T) {
	server, err := embedded.Start(embedded.Options{})
	testenv.Must(t, err)
	defer func() { testenv.Must(t, server.Close()) }()
	cluster, err := worker.Dial(t.Context(), worker.Connection{Address: server.Address})
	testenv.Must(t, err)
	defer cluster.Close()
	c, err := client.Dial(client.Options{HostPort: server.Address})
	testenv.Must(t, err)
	defer c.Close()

	lab := fixture.NewLab(t)
	testenv.Must(t, os.Rename(lab.Path("b"), lab.Path("secret")))
	serving, stop := context.WithCancel(t.Context())
	served := make(chan error)
	go func() {
		served <- cluster.Serve(serving, worker.Options{Store: lab.Store, Reader: datasets.NewReader(nil), AllowCommands: true})
	}()
	defer func() {
		stop()
		testenv.Must(t, <-served)
	}()

	for _, test := range []struct {
		name, override string
		want           experiments.State
	}{
		{"finished", "seeds=1..2", experiments.Finished},
		{"failed", "model={step: command, fit: [secret-program], predict: [secret-program]}", experiments.Failed},
		{"cancelled", "seeds=3", experiments.Cancelled},
		{"continued", "seeds=4", experiments.Finished},
	} {
		attempt, err := lab.Plan(t, "datasets.b.path=secret", "name=secret", "seeds=1..9", test.override).Start(t.Context(), experiments.Manner{Shared: true})
		testenv.Must(t, err)
		switch test.name {
		case "cancelled":
			testenv.Must(t, attempt.End(t.Context(), experiments.Run{State: experiments.Cancelled}))
		case "continued":
			attempt = lengthen(t, lab.Store, attempt)
		}
		testenv.Must(t, cluster.Submit(t.Context(), attempt, worker.Timing{Silence: time.Minute, Patience: time.Minute}))
		history := historyOf(t, c, attempt)
		if run, _, err := attempt.Ended(t.Context()); run.State != test.want || err != nil {
			t.Errorf("%s: %+v, %v", test.name, run, err)
		}
		if continued := strings.Contains(history, "CONTINUED_AS_NEW"); continued != (test.name == "continued") {
			t.Errorf("%s: continued as new is %v", test.name, continued)
		}

		opened := regexp.MustCompile(`"data":\s*"([^"]*)"`).ReplaceAllStringFunc(history, func(field string) string {
			payload, err := base64.StdEncoding.DecodeString(strings.Split(field, `"`)[3])
			testenv.Must(t, err)
			return string(payload)
		})
		testenv.WantText(t, opened, "ReadSchedule", attempt.ID.String())
		for _, detail := range []string{"secret", "b/b2", "heart-persistence", lab.Dir} {
			if strings.Contains(opened, detail) {
				t.Errorf("%q is in the history %s", detail, test.name)
			}
		}
		if *save != "" {
			saveHistory(t, *save+"-"+test.name, history)
		}
	}
}

func saveHistory(t *testing.T, name, history string) {
	host, err := os.Hostname()
	testenv.Must(t, err)
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = w.Write(regexp.MustCompile(`(["@])`+regexp.QuoteMeta(host)+`([/:@])`).ReplaceAll([]byte(history), []byte("${1}host$2")))
	testenv.Must(t, w.Close())
	testenv.Write(t, "../workflows/testdata/"+name+".json.gz", packed.Bytes())
}
