// Package protocol speaks the wire formats of laboratory instruments. It knows nothing of ports, or of
// what is measured.
//
// An instrument either streams, and has a [Decoder], or answers requests, and has a [Poller]. Either one
// reports to a [Sink]. A fault on a line often looks like a valid number, so every reading has a
// [Quality], and what cannot be trusted is rejected whole, with its bytes.
//
// No command is ever guessed: a letter that cancels on one balance starts a calibration on another.
package protocol
