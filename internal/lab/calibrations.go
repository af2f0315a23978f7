package lab

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"slurrylab/datasets"
	"slurrylab/datasets/export"
	"slurrylab/uncertainty"
	"slurrylab/units"
)

// CalibrationInfo is a calibration as it is reported. Its numbers are in SI.
type CalibrationInfo struct {
	ID        int64     `json:"id"`
	Rig       string    `json:"rig"`
	Channel   string    `json:"channel"`
	Date      time.Time `json:"date"`
	Due       time.Time `json:"due,omitzero"`
	Overdue   bool      `json:"overdue"`
	Simulated bool      `json:"simulated"`
	Note      string    `json:"note,omitempty"`
	// The true value is Σ cₖ (indicated − Centre)ᵏ.
	Centre       float64            `json:"centre"`
	Coefficients Figures            `json:"coefficients"`
	Covariance   [][]float64        `json:"covariance"`
	SD           float64            `json:"residual_sd"`
	Points       []CalibrationPoint `json:"points"`
	// Unit is the one that the channel shows.
	Unit units.Unit `json:"-"`
}

// A CalibrationPoint is one reference point, with the curve's standard uncertainty there.
type CalibrationPoint struct {
	Indicated float64 `json:"indicated"`
	Reference float64 `json:"reference"`
	Residual  float64 `json:"residual"`
	U         float64 `json:"u"`
}

// calibrationInfo describes a calibration as it stood at a time.
func calibrationInfo(c *datasets.Calibration, at time.Time) CalibrationInfo {
	info := CalibrationInfo{
		ID: c.ID, Rig: c.RigName, Channel: c.Channel, Date: c.Date.UTC().Truncate(time.Second), Due: c.Due.UTC().Truncate(time.Second),
		Overdue: !c.Due.IsZero() && at.After(c.Due), Simulated: c.Simulated, Note: c.Note, Centre: c.Centre, SD: c.SD, Unit: c.Unit,
	}
	coefficients := make([]uncertainty.Value, len(c.Coefficients))
	for k, v := range c.Coefficients {
		scale := math.Pow(c.HalfRange, -float64(k))
		coefficients[k] = uncertainty.Chain(nil, c.Coefficients[k:k+1], []float64{scale * v.X()}, func(_, _ int) float64 { return scale })[0]
		unit := units.Dimensionless.Times(c.Unit.Dimension(), 1-k).SI()
		if k == 0 {
			unit = c.Unit
		}
		info.Coefficients = append(info.Coefficients, Show{}.figure(newHeading(fmt.Sprint("c", k), "", "", unit), coefficients[k]))
	}
	for _, a := range coefficients {
		var row []float64
		for _, b := range coefficients {
			row = append(row, uncertainty.Covariance(a, b))
		}
		info.Covariance = append(info.Covariance, row)
	}
	for _, p := range c.Points {
		info.Points = append(info.Points, CalibrationPoint{p.Indicated, p.Reference, p.Residual, c.Apply(uncertainty.Exact(p.Indicated)).U()})
	}
	return info
}

func (c CalibrationInfo) rows() (rows []export.CalibrationRow) {
	for _, p := range c.Points {
		rows = append(rows, export.CalibrationRow{
			Calibration: export.Number(c.ID), Rig: export.Text(c.Rig), Channel: export.Text(c.Channel), Date: export.Text(c.Date.Format(time.RFC3339)),
			Degree: export.Number(len(c.Coefficients) - 1), Indicated: export.Number(p.Indicated), Reference: export.Number(p.Reference),
			Residual: export.Number(p.Residual), Unit: export.Text(c.Unit.SI().String()),
		})
	}
	return rows
}

// CalibrationList marshals to {"calibrations": [...]}.
type CalibrationList struct {
	Calibrations []CalibrationInfo `json:"calibrations"`
}

// Calibrations lists every calibration, in order of date.
func (l *Lab) Calibrations(ctx context.Context) (CalibrationList, error) {
	all, err := listing(ctx, l, (*datasets.DB).Calibrations)
	list := CalibrationList{[]CalibrationInfo{}}
	for _, c := range all {
		list.Calibrations = append(list.Calibrations, calibrationInfo(c, time.Now()))
	}
	return list, err
}

// CalibrationsOf returns the calibrations that a run's results use, as they stood when it was taken.
func (l *Lab) CalibrationsOf(ctx context.Context, name string) (used []CalibrationInfo, err error) {
	db, run, err := l.run(ctx, name)
	if err != nil {
		return nil, err
	}
	corrections, err := db.Corrections(ctx, run)
	if err != nil {
		return nil, err
	}
	rig, err := rigOf(run)
	if err != nil {
		return nil, err
	}
	m := &measured{run: run, rig: rig}
	m.makeSensors()
	err = m.calibrate(ctx, db, slices.DeleteFunc(corrections, func(c datasets.Correction) bool { return !c.Withdrawn.IsZero() }))
	for _, channel := range run.Channels {
		if c := m.sensors[channel.Name].calibration; c != nil && !slices.ContainsFunc(used, func(other CalibrationInfo) bool { return other.ID == c.ID }) {
			used = append(used, calibrationInfo(c, run.Started))
		}
	}
	return used, err
}
