package datasets

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"slurrylab/reduce"
)

// namesHere returns what each finished run of another database is to be called in this one, by its name
// there and by its id there. A run keeps its name unless that is taken.
func namesHere(theirs, ours []Run) map[string]string {
	names, taken := map[string]string{}, map[string]bool{}
	for _, run := range ours {
		taken[run.Name] = true
	}
	for _, run := range theirs {
		name := run.Name
		if n := slices.IndexFunc(ours, func(r Run) bool { return r.UID == run.UID }); n >= 0 {
			name = ours[n].Name
		} else if run.Status == StatusRecording {
			continue
		} else {
			for k := 2; taken[name] || name != run.Name && slices.ContainsFunc(theirs, func(r Run) bool { return r.Name == name }); k++ {
				name = fmt.Sprintf("%s (%d)", run.Name, k)
			}
		}
		names[run.Name], names[strconv.FormatInt(run.ID, 10)], taken[name] = name, name, true
	}
	return names
}

// elsewhere ends a reference that must lead nowhere, since here its name or number would be something else's.
const elsewhere = " of another database"

// relink rewrites, in the scratch copy of the other database, each of a run's references such as "@feed:d50",
// so that it leads to the same run here. It returns the quantities for which that cannot be done.
func relink(ctx context.Context, tx *transaction, run *Run, names map[string]string) (unlinked []string, err error) {
	kind, err := reduce.KindNamed(run.Kind)
	if err != nil {
		return nil, fmt.Errorf("run %s: %w", run.Name, err)
	}
	type reference struct {
		Setting
		correction int64 // its id, or 0 for a setting
	}
	var references []reference
	var r reference
	err = eachRow(ctx, tx, `SELECT name, text, 0 FROM other.settings WHERE run = ?1
		UNION ALL SELECT name, text, id FROM other.corrections WHERE run = ?1 AND kind = 'set'`,
		[]any{run.ID}, []any{&r.Name, &r.Text, &r.correction}, func() error {
			if strings.HasPrefix(r.Text, "@") && kind.Input(r.Name) != nil { // a label may start with @ too
				references = append(references, r)
			}
			return nil
		})
	for _, r := range references {
		text, linked := relinked(r.Text[1:], names)
		if !linked {
			unlinked = append(unlinked, r.Name)
		}
		if err == nil && r.correction == 0 {
			_, err = tx.ExecContext(ctx, `UPDATE other.settings SET text = ? WHERE run = ? AND name = ?`, "@"+text, run.ID, r.Name)
		} else if err == nil {
			_, err = tx.ExecContext(ctx, `UPDATE other.corrections SET text = ? WHERE id = ?`, "@"+text, r.correction)
		}
	}
	return unlinked, err
}

// relinked takes the longest start of a reference that names a run, since a name may have colons in it.
func relinked(reference string, names map[string]string) (text string, linked bool) {
	for end := len(reference); end > 0; end = strings.LastIndexByte(reference[:end], ':') {
		if name, ok := names[reference[:end]]; ok {
			return name + reference[end:], true
		}
	}
	target, _, _ := strings.Cut(reference, ":")
	return strings.TrimSuffix(target, elsewhere) + elsewhere + reference[len(target):], false
}
