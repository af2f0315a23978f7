package words

import "testing"

func TestWords(t *testing.T) {
	known := []string{"pipe_diameter", "particle_diameter", "dp", "flow"}
	for _, c := range [][2]string{
		{List([]string{"a", "b", "c"}), "a, b and c"}, {List([]string{"a"}), "a"}, {Count(1, "run"), "1 run"}, {Count(0, "run"), "0 runs"},
		{Ranges([]int{1, 2, 3, 7, 9, 10}), "1–3, 7, 9–10"},
		{Closest("pipe_diamter", known), "pipe_diameter"}, {Closest("folw", known), "flow"}, {Closest("dP", known), "dp"}, {Closest("x", known), ""},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
