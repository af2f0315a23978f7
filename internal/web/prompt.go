package web

import (
	"regexp"
	"strings"

	"slurrylab/rigs"
)

// A prompt is what the operator is to do, with a button for each usual answer.
type prompt struct {
	ID      int      `json:"id"`
	Text    string   `json:"text"`
	Choices []choice `json:"choices"`
	// Typed says that the answer is mostly one to type.
	Typed bool `json:"typed"`
	// Hint is the simulator's answer, if that is one to type.
	Hint string `json:"hint"`
	// waiting says that the prompt is for a wait that ends by itself.
	waiting bool
}

type choice struct {
	Label  string `json:"label"`
	Answer string `json:"answer"`
	Chief  bool   `json:"chief"`
}

// keys matches what a prompt says of the terminal's keys, which the buttons say here.
var keys = regexp.MustCompile(` \((a for|d when|d to|Enter to)[^)]*\)|,? and press Enter( to take a point)?$| y or n`)

// buttonWords names the button where a prompt names the key, which a tablet lacks.
var buttonWords = strings.NewReplacer("press Enter to zero", "zero", "press Enter (or type", "read it (or type", "press Enter if it is as before", "press “As before”")

func newPrompt(p rigs.Prompt, waiting bool) *prompt {
	shown := &prompt{waiting: waiting, Text: keys.ReplaceAllString(keys.ReplaceAllString(p.Text, ""), ""), Typed: strings.Contains(strings.ToLower(p.Text), "type")}
	shown.Text = buttonWords.Replace(shown.Text)
	redo, next := choice{Label: "Redo last", Answer: "r"}, choice{Label: "Next step", Answer: "d"}
	switch {
	case waiting:
		shown.Choices = []choice{{Label: "Stop waiting"}}
	case p.Step == rigs.StepZero || p.Step == rigs.StepZeroAgain:
		shown.Choices = []choice{{"Zero", "", true}, {Label: "Skip", Answer: "d"}}
	case p.Step == rigs.StepPoint || p.Step == rigs.StepPlate || p.Step == rigs.StepBed || p.Step == rigs.StepTare:
		shown.Choices = []choice{{"Take point", "", true}, {Label: "Automatic", Answer: "a"}, redo, next}
	case p.Step == rigs.StepTrial && !shown.Typed:
		shown.Choices = []choice{{"It slid", "y", true}, {"It held", "n", true}, redo, {Label: "Next bed", Answer: "d"}}
	case p.Step == rigs.StepTrial:
		shown.Choices = []choice{redo, {Label: "Next bed", Answer: "d"}}
	case p.Step == rigs.StepSieve:
		shown.Choices = []choice{redo, {Label: "Next sample", Answer: "d"}}
	case p.Step == rigs.StepWeigh || p.Step == rigs.StepRetained:
		if shown.Choices = []choice{next}; strings.Contains(p.Text, "Enter") {
			shown.Choices = []choice{{"Read balance", "", true}, next}
		}
	case strings.Contains(p.Text, "Enter"):
		shown.Choices = []choice{{"As before", "", true}, redo, next}
	default:
		shown.Choices = []choice{redo, next}
	}
	if shown.Hint = p.Hint; p.Hint == "Enter" {
		shown.Hint = ""
	}
	for _, c := range shown.Choices {
		if c.Answer == shown.Hint && p.Hint != "" {
			shown.Hint = "“" + c.Label + "”"
			break
		}
	}
	return shown
}
