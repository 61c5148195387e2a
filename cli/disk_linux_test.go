package cli

import (
	"os"
	"syscall"
	"testing"

	"github.com/sleepfold/sleepfold/internal/fixture"
	"github.com/sleepfold/sleepfold/internal/testenv"
)

// smallDisk mounts a file system of its own at dir, and returns the means to fill it to the last byte.
func smallDisk(t *testing.T, dir string) (fill func() (free func())) {
	testenv.Must(t, os.Mkdir(dir, 0o777))
	if err := syscall.Mount("tmpfs", dir, "tmpfs", 0, "size=32m"); err != nil {
		t.Skipf("needs the right to mount a small file system, which root has (%v)", err)
	}
	t.Cleanup(func() { testenv.Must(t, syscall.Unmount(dir, syscall.MNT_DETACH)) })
	return func() func() {
		if err := os.WriteFile(dir+"/ballast", make([]byte, 32<<20), 0o600); err == nil {
			t.Fatal("the disk is not full")
		}
		return func() { testenv.Must(t, os.Remove(dir+"/ballast")) }
	}
}

func TestFullDiskIsWaitedOutInACluster(t *testing.T) {
	t.Parallel()
	c := newCluster(t)
	fill := smallDisk(t, c.Path(c.store))
	release := c.hold("fits", 9)
	worker, client := c.startWorker(), c.startSweep()
	c.awaitHeld(worker, "fits")
	free := fill()
	release()
	client.awaitText(t, "cannot write to the store (no space left on device)")
	free()
	client.finish(t, exitDone)
	c.wantCalmResults()
}

func TestFullDiskEndsALocalRunThatResumes(t *testing.T) {
	t.Parallel()
	c := &cluster{Lab: fixture.NewLab(t), t: t, store: "store"}
	fill := smallDisk(t, c.Path(c.store))
	release := c.hold("fits", 9)
	client := c.startSweep("--patience", "1s", "--cores", "1")
	c.awaitHeld(client, "fits")
	free := fill()
	release()
	testenv.WantText(t, client.finish(t, exitFailed).stderr.String(), "sleepfold: cannot write to the store", "no space left on device")
	free()
	c.startSweep().finish(t, exitDone)
	c.wantCalmResults()
}
