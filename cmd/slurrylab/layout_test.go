package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"slurrylab/internal/testkit"
)

func goTool(t *testing.T, dir string, env []string, args ...string) (string, error) {
	command := exec.CommandContext(t.Context(), "go", args...)
	command.Dir, command.Env = dir, append(os.Environ(), env...)
	output, err := command.CombinedOutput()
	return string(output), err
}

func read(t *testing.T, name string) string {
	text, err := os.ReadFile(filepath.Join(testkit.Root(), name))
	testkit.Check(t, err)
	return string(text)
}

// The order is that of the table in the manual.
func TestAPackageImportsOnlyThoseBelowIt(t *testing.T) {
	var order []string
	for _, row := range regexp.MustCompile("(?m)^\\| `([a-z/]+)` \\|").FindAllStringSubmatch(read(t, "docs/architecture.md"), -1) {
		order = append(order, "slurrylab/"+row[1])
	}
	list, err := goTool(t, testkit.Root(), nil, "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...")
	testkit.Check(t, err)
	for line := range strings.Lines(list) {
		name, imports := strings.Fields(line)[0], strings.Fields(line)[1:]
		if !strings.HasPrefix(name, "slurrylab/") {
			continue
		}
		place := slices.Index(order, name)
		if place < 0 {
			t.Errorf("%s is not in the manual", name)
		}
		for _, imported := range imports {
			if strings.HasPrefix(imported, "slurrylab/") && slices.Index(order, imported) <= place ||
				imported == "database/sql" && name != "slurrylab/datasets" ||
				imported == "slurrylab/reduce" && name == "slurrylab/rigs/simulate" {
				t.Errorf("%s imports %s", name, imported)
			}
		}
	}
}

const outsider = `package main

import (
	"fmt"
	"math"

	_ "slurrylab/acquire"
	_ "slurrylab/acquire/emulate"
	_ "slurrylab/datasets"
	_ "slurrylab/datasets/export"
	_ "slurrylab/fitting"
	"slurrylab/hydraulics"
	_ "slurrylab/reduce"
	_ "slurrylab/rigs/simulate"
	"slurrylab/uncertainty"
	_ "slurrylab/units"
)

func main() {
	mu := uncertainty.Propagate(func(x []float64) float64 { return hydraulics.StaticFriction(x[0], math.Pi/2) }, uncertainty.New("tilt", math.Pi/4, 0.01))
	fmt.Printf("%.4f %.4f", mu.X(), mu.U())
}
`

func TestAnotherModuleCanImportThePackages(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for name, text := range map[string]string{
		"main.go": outsider, "go.sum": read(t, "go.sum"),
		"go.mod": strings.Replace(read(t, "go.mod"), "module slurrylab", "module outsider", 1) + "\nrequire slurrylab v0.0.0\nreplace slurrylab => \"" + filepath.ToSlash(testkit.Root()) + "\"\n",
	} {
		testkit.Check(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644))
	}
	// A half-full pipe at 45° has μ_s = π/4, and its slope there is π/2.
	if output, err := goTool(t, dir, nil, "run", "."); err != nil || !strings.HasSuffix(output, "0.7854 0.0157") {
		t.Errorf("%v: %s", err, output)
	}
}

func TestABuildWithoutCgoSaysWhyItFails(t *testing.T) {
	t.Parallel()
	if output, err := goTool(t, testkit.Root(), []string{"CGO_ENABLED=0"}, "build", "./datasets"); err == nil || !strings.Contains(output, "install a C compiler") {
		t.Errorf("%v: %s", err, output)
	}
}
