package hydraulics_test

import (
	"fmt"
	"math"

	"slurrylab/hydraulics"
)

func ExampleStaticFriction() {
	// A half-full pipe gives (π/4) tan δ.
	fmt.Printf("%.4f\n", hydraulics.StaticFriction(math.Pi/4, math.Pi/2))
	// Output: 0.7854
}

func ExampleFrictionFactor() {
	// A smooth pipe, as on Moody's chart.
	fmt.Printf("%.4f\n", hydraulics.FrictionFactor(1e5, 0))
	// Output: 0.0180
}

func ExampleAboveBed() {
	// PNL's shear rig: a 157 mm pipe, half full.
	fmt.Printf("%.3f m\n", hydraulics.AboveBed(0.157, math.Pi/2).HydraulicDiameter)
	// Output: 0.096 m
}

func ExampleDurand() {
	// At ψ = 4, Φ is 84.9/8, so 10 % of solids about doubles the liquid's gradient.
	fmt.Printf("i_m/i_w = %.3f\n", 1+0.1*hydraulics.Durand(4, 84.9, -1.5))
	// Output: i_m/i_w = 2.061
}

func ExampleTurianYuan_LogNumber() {
	// With every group at 1, the boundary's Froude number is the paper's constant: 2.411 for R₁₂.
	laws := hydraulics.PublishedTurianYuan()
	logR := laws.LogNumber(hydraulics.Saltation, hydraulics.Heterogeneous, hydraulics.NewGroups(0.01, 4, 1, 1))
	fmt.Printf("%.1f\n", math.Exp(-logR))
	// Output: 2.4
}
