package datasets

import (
	"errors"
	"strconv"
	"strings"

	"slurrylab/uncertainty"
)

// A point's values are stored as JSON, [[quantity, value, {"source": component, ...}], ...], with no spaces.
// They are written and read by hand: it is most of the bytes of a large reduction, and a reader that wants
// two quantities of thirty can skip the rest unparsed.

func appendValue(text []byte, quantity int, v uncertainty.Value, sources *sourceTable) []byte {
	text = append(strconv.AppendInt(append(text, '['), int64(quantity), 10), ',')
	text = append(strconv.AppendFloat(text, v.X(), 'g', -1, 64), ",{"...)
	for i, c := range v.Components() {
		if i > 0 {
			text = append(text, ',')
		}
		text = append(strconv.AppendInt(append(text, '"'), int64(sources.number(c.Source)), 10), `":`...)
		text = strconv.AppendFloat(text, c.U, 'g', -1, 64)
	}
	return append(text, "}]"...)
}

var errComponents = errors.New("stored results cannot be read: the database is damaged; reduce the run again")

// parseValues hands found each value whose quantity is wanted.
func parseValues(text string, sources *storedSources, wanted []bool, found func(quantity int, v uncertainty.Value)) error {
	var components []uncertainty.Component
	for text = strings.TrimPrefix(text, "["); len(text) > 1; {
		end := strings.IndexByte(text, ']')
		if end < 0 {
			return errComponents
		}
		number, rest, _ := strings.Cut(text[strings.IndexByte(text[:end], '[')+1:end], ",")
		text = text[end+1:]
		quantity, err := strconv.Atoi(number)
		if err != nil || quantity < 0 || quantity >= len(wanted) {
			return errComponents
		}
		if !wanted[quantity] {
			continue
		}
		number, rest, _ = strings.Cut(rest, ",")
		x, err := strconv.ParseFloat(number, 64)
		components = components[:0]
		for rest = strings.TrimSuffix(strings.TrimPrefix(rest, "{"), "}"); rest != "" && err == nil; {
			var term string
			var c uncertainty.Component
			term, rest, _ = strings.Cut(rest, ",")
			c, err = parseComponent(term, sources)
			components = append(components, c)
		}
		if err != nil {
			return errComponents
		}
		found(quantity, uncertainty.From(x, components...))
	}
	return nil
}

func parseComponent(term string, sources *storedSources) (c uncertainty.Component, err error) {
	key, size, _ := strings.Cut(term, ":")
	number, err := strconv.Atoi(strings.Trim(key, `"`))
	if err != nil {
		return c, err
	}
	if c.U, err = strconv.ParseFloat(size, 64); err == nil {
		c.Source, err = sources.get(number)
	}
	return c, err
}
