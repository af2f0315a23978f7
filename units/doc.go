// Package units parses and prints quantities as a pipe lab writes them: "157 mm ± 0.5 mm", "450 gpm",
// "0.25 % reading + 5 Pa".
//
// Everything is converted to SI on the way in, with angles in radians, temperatures in kelvin and
// percentages as fractions. A unit is never guessed: angle counts as a dimension, so a bare "30" is no
// angle and "1/s" is no speed of rotation.
package units
