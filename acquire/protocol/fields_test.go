package protocol

import (
	"bytes"
	"cmp"
	"slices"
	"testing"
)

func FuzzTheShortCutReadsAsTheLongWay(f *testing.F) {
	f.Add([]byte("1,2,3\n-1.5e3,+.5,9.9E37,4\n1,2\n1,,3\n1,2,3,\n1 V,2,a=3\n4,5,6\n1e,2,3\n1.2.3,4,5\n1,2,1e999\n,,\n7,8,9"))
	same := func(a, b Reading) bool {
		return a.Channel == b.Channel && cmp.Compare(a.Value, b.Value) == 0 && a.Quality == b.Quality && a.Unit == b.Unit
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		in := &Instrument{Channels: []Channel{{Name: "a", Field: 3}, {Name: "b", Field: 1}}}
		short, long := newLineParser(in), newLineParser(in)
		for line := range bytes.SplitSeq(text, []byte("\n")) {
			fields, reason := short.parse(line)
			wantFields, wantReason := long.parseAny(line)
			if fields != wantFields || reason != wantReason ||
				reason == "" && (!slices.Equal(short.around, long.around) || !slices.EqualFunc(short.readings, long.readings, same)) {
				t.Errorf("%q gives %v %q, and the long way %v %q", line, short.readings, reason, long.readings, wantReason)
			}
		}
	})
}
