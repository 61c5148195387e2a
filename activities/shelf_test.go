package activities

import (
	"testing"

	"github.com/sleepfold/sleepfold/experiments"
	"github.com/sleepfold/sleepfold/store"
)

func TestTheShelfLoadsOnceAndStaysWithinItsSize(t *testing.T) {
	var s shelf
	loads := 0
	fetch := func(n byte) {
		m, err := s.fetch(store.Outputs{{Digest: store.Digest{n}, Size: shelfBytes / 4}}, func() (experiments.Material, error) {
			loads++
			return experiments.Material{Recording: store.Digest{n}}, nil
		})
		if err != nil || m.Recording[0] != n || len(s.items) > 4 || s.bytes != int64(len(s.items))*shelfBytes/4 {
			t.Fatalf("%d: %v, %v, with %d items of %d bytes", n, m.Recording, err, len(s.items), s.bytes)
		}
	}
	for i := range byte(12) {
		fetch(i % 4)
	}
	if loads != 4 {
		t.Errorf("%d loads of 4 items", loads)
	}
	for i := range byte(40) {
		fetch(i % 9)
	}
}
