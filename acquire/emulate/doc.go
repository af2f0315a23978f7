// Package emulate plays the instrument's side of every protocol, on a pseudo-terminal or, where there are
// none, on an in-process line. A recorder reads it through the same code as a real port.
//
// It knows nothing of what is measured: a function gives each channel's value.
package emulate
