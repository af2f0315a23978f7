package cli_test

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	"slurrylab/internal/testkit"
)

// A referenceCase gives files, calls, and what the last call must answer or why it must refuse.
// Its answers were computed apart from this program.
type referenceCase struct {
	Group, Name     string
	Files, Encoding map[string]string
	Steps           [][]string
	Refused         []string
	Expect          []expectation
}

type expectation struct {
	Path, Flag     string
	Absent         bool
	Equals         any
	Near, Rel, Abs float64
}

func TestReferenceCases(t *testing.T) {
	text, err := os.ReadFile("testdata/cases.json")
	testkit.Check(t, err)
	var cases []referenceCase
	testkit.Check(t, json.Unmarshal(text, &cases))
	for _, c := range cases {
		t.Run(c.Group+"/"+c.Name, func(t *testing.T) {
			t.Parallel()
			f := newFolder(t)
			for name, text := range c.Files {
				f.write(name, encoded(t, text, c.Encoding[name]))
			}
			last := len(c.Steps) - 1
			for _, step := range c.Steps[:last] {
				f.run(step...)
			}
			if c.Refused != nil {
				f.refuses(c.Refused, c.Steps[last]...)
				return
			}
			var answer any
			testkit.Check(t, json.Unmarshal([]byte(f.run(c.Steps[last]...)), &answer))
			for _, want := range c.Expect {
				if got, found := lookUp(answer, want.Path); !want.holds(got, found) {
					t.Errorf("got %v, want %+v", got, want)
				}
			}
		})
	}
}

func encoded(t *testing.T, text, encoding string) string {
	var err error
	switch encoding {
	case "", "utf-8":
	case "utf-8-sig":
		text = "\uFEFF" + text
	case "utf-16":
		text, err = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	case "cp1252":
		text, err = charmap.Windows1252.NewEncoder().String(text)
	default:
		t.Fatalf("unknown encoding %s", encoding)
	}
	testkit.Check(t, err)
	return text
}

func (e expectation) holds(got any, found bool) bool {
	switch {
	case e.Absent || !found:
		return e.Absent && !found
	case e.Flag != "":
		flags, _ := got.([]any)
		return slices.ContainsFunc(flags, func(flag any) bool { code, _ := lookUp(flag, "code"); return code == e.Flag })
	case e.Equals != nil || e.Rel+e.Abs == 0:
		a, _ := json.Marshal(got)
		b, _ := json.Marshal(e.Equals)
		return string(a) == string(b)
	}
	number, ok := got.(float64)
	return ok && math.Abs(number-e.Near) <= e.Abs+e.Rel*math.Abs(e.Near)
}

// lookUp follows a path such as runs.0.name through decoded JSON.
func lookUp(node any, path string) (_ any, found bool) {
	for key := range strings.SplitSeq(path, ".") {
		switch parent := node.(type) {
		case map[string]any:
			node, found = parent[key]
		case []any:
			i, err := strconv.Atoi(key)
			if found = err == nil && i < len(parent); found {
				node = parent[i]
			}
		default:
			found = false
		}
		if !found {
			return nil, false
		}
	}
	return node, true
}
