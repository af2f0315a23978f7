package emulate

import "errors"

const hasTerminals = false

func openTerminal() (wire, string, error) { return nil, "", errors.ErrUnsupported }
