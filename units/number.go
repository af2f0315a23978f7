package units

import (
	"strconv"
	"strings"
)

// ParseNumber reads a decimal number with a point, such as "-1.5e3". Unlike strconv.ParseFloat it
// refuses "nan", "inf", hexadecimal and underscores, none of which is a reading.
func ParseNumber(text string) (float64, bool) {
	x, rest, ok := CutNumber(text)
	return x, ok && rest == ""
}

// CutNumber reads the number that text starts with, and returns what follows it.
func CutNumber(text string) (x float64, rest string, ok bool) {
	if unsigned, typeset := strings.CutPrefix(text, "−"); typeset {
		text = "-" + unsigned
	}
	i := skipSign(text, 0)
	start := i
	i = skipDigits(text, i)
	digits := i - start
	if i < len(text) && text[i] == '.' {
		end := skipDigits(text, i+1)
		digits, i = digits+end-i-1, end
	}
	if digits == 0 {
		return 0, text, false
	}
	if i < len(text) && (text[i] == 'e' || text[i] == 'E') {
		exponent := skipSign(text, i+1)
		if end := skipDigits(text, exponent); end > exponent {
			i = end
		}
	}
	x, err := strconv.ParseFloat(text[:i], 64)
	if err != nil {
		return 0, text, false
	}
	return x, text[i:], true
}

func skipSign(text string, i int) int {
	if i < len(text) && (text[i] == '+' || text[i] == '-') {
		return i + 1
	}
	return i
}

func skipDigits(text string, i int) int {
	for i < len(text) && text[i]-'0' <= 9 {
		i++
	}
	return i
}
