package activities_test

import (
	"fmt"
	"testing"

	"github.com/sleepfold/sleepfold/internal/fixture"
)

// BenchmarkSmallFit shows what a fit costs beyond its model: reading six short
// nights' features and storing four outputs.
func BenchmarkSmallFit(b *testing.B) {
	const fits = 100
	lab := fixture.NewLab(b)
	lab.Run(b)
	first := 10
	for b.Loop() {
		lab.Run(b, fmt.Sprintf("seeds=%d..%d", first, first+fits-1))
		first += fits
	}
	b.ReportMetric(b.Elapsed().Seconds()*1e3/float64(b.N*fits), "ms/fit")
}
