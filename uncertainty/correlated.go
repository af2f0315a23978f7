package uncertainty

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

// Correlated returns values with estimates x and the given covariance matrix, made from one source each.
//
// The sources are independent, so each value has a component from each. They are mixed by the symmetric
// square root of the correlation matrix, which keeps every source as close to its own value as can be
// and does not depend on their order. Give the sources one Sample if they were estimated together.
func Correlated(x []float64, covariance [][]float64, sources []*Source) ([]Value, error) {
	n := len(x)
	if len(covariance) != n || len(sources) != n {
		return nil, fmt.Errorf("%d estimates need %[1]d sources and a %[1]d by %[1]d covariance matrix", n)
	}
	u := make([]float64, n)
	for i, row := range covariance {
		if len(row) != n || !isFinite(row[i]) || row[i] < 0 {
			return nil, fmt.Errorf("row %d of the covariance matrix is not %d long with a variance of 0 or more", i+1, n)
		}
		u[i] = math.Sqrt(row[i])
	}
	root, err := correlationRoot(n, func(i, j int) float64 {
		if u[i] == 0 || u[j] == 0 {
			return 0
		}
		return (covariance[i][j] + covariance[j][i]) / 2 / u[i] / u[j]
	})
	if err != nil {
		return nil, err
	}
	values := make([]Value, n)
	for i := range values {
		components := make([]Component, n)
		for j, source := range sources {
			components[j] = Component{source, u[i] * root[i][j]}
		}
		values[i] = From(x[i], components...)
	}
	return values, nil
}

var errNotCovariance = errors.New("no errors can have these correlations: the matrix is not positive semi-definite")

// correlationRoot returns the symmetric square root of the n by n correlation matrix r.
func correlationRoot(n int, r func(i, j int) float64) ([][]float64, error) {
	if n == 0 {
		return nil, nil
	}
	matrix := mat.NewSymDense(n, nil)
	for i := range n {
		matrix.SetSym(i, i, 1)
		for j := range i {
			if !isFinite(r(i, j)) {
				return nil, errNotCovariance
			}
			matrix.SetSym(i, j, r(i, j))
		}
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(matrix, true) {
		return nil, errNotCovariance
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	root := make([][]float64, n)
	for i := range root {
		root[i] = make([]float64, n)
	}
	for k, lambda := range eigen.Values(nil) {
		if lambda < -1e-9 {
			return nil, errNotCovariance
		}
		scale := math.Sqrt(max(lambda, 0))
		for i := range n {
			for j := range n {
				root[i][j] += scale * vectors.At(i, k) * vectors.At(j, k)
			}
		}
	}
	for _, row := range root {
		for j := range row {
			if math.Abs(row[j]) < 1e-14 {
				row[j] = 0
			}
		}
	}
	return root, nil
}
