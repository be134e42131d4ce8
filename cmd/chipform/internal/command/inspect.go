package command

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/urfave/cli/v3"

	"github.com/chipform/chipform/cmd/chipform/internal/text"
	"github.com/chipform/chipform/schemas"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/table"
	"github.com/chipform/chipform/schemas/units"
)

func tableFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "sheet", Usage: "read the sheet `NAME` of a workbook"},
		&cli.StringFlag{Name: "decimal-mark", Usage: "take the `MARK` point or comma for the decimal one, where the file leaves a doubt", Validator: func(mark string) error {
			if mark != "point" && mark != "comma" {
				return errors.New("write point or comma")
			}
			return nil
		}},
	}
}

func tableOptions(c *cli.Command) table.Options {
	return table.Options{Sheet: c.String("sheet"), DecimalMark: c.String("decimal-mark")}
}

func (a *app) inspectCommand() *cli.Command {
	return &cli.Command{
		Name: "inspect", Usage: "show what is understood of a file of measurements", ArgsUsage: "FILE",
		Description: "It reads delimited text, xlsx, UFF, LVM, WAV, MAT and .frf files.\n\n" + examples("chipform inspect tap.uff", "chipform inspect forces.xlsx -sheet Roughing -json"),
		Flags:       tableFlags(),
		Action: a.action(1, func(ctx context.Context, c *cli.Command) {
			path, options := c.Args().First(), tableOptions(c)
			if path == "" {
				a.fail("Wrong usage", `Name the file, as in "chipform inspect tap.csv".`)
				return
			}
			options.Progress = func(fraction float64) error {
				a.progress.update(path, schemas.Progress{Fraction: fraction})
				return nil
			}
			file, err := table.Open(ctx, path, options)
			a.progress.update(path, schemas.Progress{Fraction: 1})
			if a.progress.clear(); ctx.Err() != nil {
				a.fail("Interrupted", "The file was not read to its end.")
				return
			} else if err != nil {
				a.fail("Unreadable data", "In %s, %v.", path, err)
				return
			}
			response := formats.Response{Inspection: inspection(file)}
			for _, warning := range file.Warnings {
				response.Diagnostics = append(response.Diagnostics, formats.Diagnostic{Severity: schemas.Warning, Summary: "Doubtful data", Detail: fmt.Sprintf("In %s, %s.", path, warning)})
			}
			a.respond(response, func(p text.Printer) { p.Inspection(path, response.Inspection) })
		}),
	}
}

// given is nil for a zero value.
func given[T comparable](value T) *T {
	if value == *new(T) {
		return nil
	}
	return &value
}

func inspection(file *table.File) formats.Inspection {
	// A rate from rounded times is no better than this.
	const digits = 7
	all, agreed := formats.Inspection{Format: file.Format, Layout: file.Layout, Channels: []formats.Channel{}, Nodes: len(file.Nodes)}, true
	for _, c := range file.Channels {
		rate := units.Round(c.Rate(), digits)
		shown := formats.Channel{Name: c.Name, Unit: given(c.Unit), Points: c.Points, Type: "real", Quantity: c.Quantity, Missing: c.Missing, SampleRate: given(rate)}
		if c.Text {
			shown.Type, shown.Missing = "text", 0
		} else if c.Imaginary != nil {
			shown.Type = "complex"
		} else if c.Points > c.Missing {
			shown.Min, shown.Max, shown.Mean = &c.Min, &c.Max, new(units.Round(c.Mean, 12))
		}
		if axis := c.Axis; axis != nil {
			shown.Axis = &formats.Axis{Name: axis.Name, Unit: given(axis.Unit), Start: axis.Start, Step: given(units.Round(axis.Step, digits))}
		}
		if all.Channels = append(all.Channels, shown); rate > 0 {
			agreed, all.SampleRate = agreed && (all.SampleRate == 0 || math.Abs(rate/all.SampleRate-1) < 1e-6), rate
		}
	}
	if !agreed {
		all.SampleRate = 0
	}
	for _, m := range file.Modes {
		all.Modes = append(all.Modes, formats.ModeShape{Frequency: m.Frequency, Damping: given(m.Damping), Nodes: len(m.Shape)})
	}
	return all
}
