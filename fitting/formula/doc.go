// Package formula compiles typed-in arithmetic, and evaluates it with exact derivatives.
//
// A formula has numbers, names, + - * / and ^ (or **), pi, and the functions exp, log (natural; also ln),
// log10, sqrt, abs, sin, cos, tan, asin, acos, atan, sinh, cosh and tanh. As in mathematics, -x^2 is
// -(x^2), and a^b^c is a^(b^c). Every number is a float64, so 1/2 is a half.
package formula
