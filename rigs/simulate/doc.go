// Package simulate makes rigs that behave as the physics says, for trying the program with no hardware and
// for testing it against a known truth.
//
// A simulated rig has the errors that its rig file admits to: each constant and each sensor is wrong by an
// amount drawn from its stated uncertainty, and the readings have noise, pump pulsation and a drifting
// zero. It works forwards, from chosen constants to readings, and never calls a reduction.
//
// Its data are simulated, and validate nothing against the world.
package simulate
