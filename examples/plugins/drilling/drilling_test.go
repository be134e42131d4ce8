package main

import (
	"math"
	"testing"

	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

func job() drilling {
	return drilling{
		Machine: machine{Efficiency: 1}, Tool: drill{Diameter: 10, PointAngle: 118}, Force: &force{Kc: 1600, Mc: 0.25},
		Speed: 900, Feed: 0.2, Depth: 20, FeedRatio: 0.7,
	}
}

// specificForce is in MPa, for the chip of job.
var specificForce = 1600 * math.Pow(0.1*math.Sin(59*math.Pi/180), -0.25)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got/want-1) <= tolerance) {
		t.Errorf("%s is %g, want %g", what, got, want)
	}
}

func TestTheSteadyCutAgreesWithTheHandbookFormulas(t *testing.T) {
	r, err := job().Simulate(&sdk.Call{}, &sdk.Simulation{})
	if err != nil {
		t.Fatal(err)
	}
	cuttingSpeed := math.Pi * 10 * 900 / 1000
	near(t, "the power", r.Power, 0.2*cuttingSpeed*10*specificForce/240e3, 1e-6)
	near(t, "the torque", r.Torque, specificForce*0.2*10*10/8000, 1e-6)
	near(t, "the time", r.CycleTime, 20/(0.2*900)*60, 1e-3)
}

func TestTheWorkIsTheSpecificForceTimesTheVolume(t *testing.T) {
	point := 5 / math.Tan(59*math.Pi/180)
	through, opened := job(), job()
	through.Through, opened.Through, opened.Pilot = true, true, 4
	for name, c := range map[string]struct {
		job    drilling
		volume float64
	}{"blind": {job(), math.Pi * 25 * (20 - 2*point/3)}, "through": {through, math.Pi * 25 * 20}, "with a pilot": {opened, math.Pi * (25 - 4) * 20}} {
		r, err := c.job.Simulate(&sdk.Call{}, &sdk.Simulation{})
		if near(t, name, r.Energy, specificForce*c.volume/1000, 1e-3); err != nil {
			t.Error(err)
		}
	}
}

func TestTheResponseHasTheSlopeOfTheSteadyCut(t *testing.T) {
	at := func(feedRate float64) schemas.Station {
		answers, _ := job().Probe(&sdk.Call{}, []schemas.Question{{Place: schemas.Place{Pass: 1, Position: 10}, Inputs: map[string]float64{"feed_rate": feedRate}}})
		return answers[0].Station
	}
	for _, response := range at(180).Responses {
		if response.Input == "feed_rate" {
			near(t, response.Output, real(response.Transfer.At(1e-4i)), at(180.5).Operating[response.Output]-at(179.5).Operating[response.Output], 1e-5)
		}
	}
}
