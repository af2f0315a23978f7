package lab

import (
	"regexp"
	"strings"
)

var plainWord = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// ShellWord quotes text, where it needs it, so that a POSIX shell takes it for one word and nothing more.
func ShellWord(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

// CommandLine writes a call of the program as it would be typed.
func CommandLine(args ...string) string {
	line := "slurrylab"
	for _, arg := range args {
		line += " " + ShellWord(arg)
	}
	return line
}
