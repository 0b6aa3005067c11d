//go:build unix

package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/coalesce/coalesce/internal/testbed"
)

var shellBlock = regexp.MustCompile("(?s)```sh\n(.*?)```")

// The README's shell blocks are run as they stand, except that the programs are
// built already, and that the tests do not run themselves.
func TestTheREADMEsCommandsWork(t *testing.T) {
	t.Parallel()
	root, err := filepath.Abs("../..")
	check(t, err)
	readme, err := os.ReadFile(filepath.Join(root, "README.md"))
	check(t, err)
	dir := t.TempDir()
	check(t, os.Symlink(filepath.Join(root, "examples"), filepath.Join(dir, "examples")))
	ready, err := background(t, nil, "coordinator", "--listen 127.0.0.1:0 --data-dir "+dir).Await(` ready"`)
	check(t, err)

	for _, block := range shellBlock.FindAllStringSubmatch(string(readme), -1) {
		script := strings.NewReplacer("go run ./cmd/", "", "go install", "# ", "scripts/test", "# ").Replace(block[1])
		shell := exec.CommandContext(t.Context(), "sh", "-ec", script)
		shell.Dir, shell.Env = dir, testbed.Environ("PATH="+bin+":"+os.Getenv("PATH"))
		if strings.Contains(script, "submit") {
			shell.Env = append(shell.Env, "COALESCE_SERVER="+testbed.URL(ready))
		}
		if out, err := shell.CombinedOutput(); err != nil {
			t.Errorf("%s%v\n%s", script, err, out)
		}
	}
	if info, err := os.Stat(filepath.Join(dir, "spins.npy")); err != nil || info.Size() < 1e6 {
		t.Errorf("spins.npy was not written: %v", err)
	}
}
