// Package rigs reads rig files, and leads an operator through each kind of rig's test procedure.
//
// A rig file is TOML that gives a rig's kind, constants, instruments and channels. [Parse] reports every
// problem in one at once, each with its line. [Conduct] runs a procedure on any [Bench], with any
// [Operator]: a terminal, a script or a simulator.
package rigs
