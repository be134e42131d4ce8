package command

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v3"

	"github.com/chipform/chipform/cmd/chipform/internal/present"
	"github.com/chipform/chipform/cmd/chipform/internal/report"
	"github.com/chipform/chipform/cmd/chipform/internal/table"
	"github.com/chipform/chipform/cmd/chipform/internal/text"
	"github.com/chipform/chipform/core"
	"github.com/chipform/chipform/schemas/formats"
)

func (a *app) sweepCommand() *cli.Command {
	var vary []string
	return &cli.Command{
		Name: "sweep", Usage: "plan every combination of some variables, or random samples of them",
		Description: "It writes one row for each plan. After an interruption, the same command goes on where it stopped.\n" +
			"After all shards have run in one folder, the command without -shard merges them.\n\n" + examples(
			"chipform sweep -vary speed=4000:20000:2000 -vary depth=0.1,0.2 -report map.html > table.csv",
			`chipform sweep -samples 500 -vary "kc=normal(2000,10%)" -out samples.parquet`, "chipform sweep -vary feed=0.05:0.4:0.01 -shard 2/8 > shard2.csv"),
		Flags: slices.Concat([]cli.Flag{
			varyFlag(&vary, "`NAME=VALUES`: A,B,C or FROM:TO:STEP; with -samples also FROM:TO, normal(MEAN,DEVIATION), lognormal, uniform or triangular"),
			countFlag("samples", "draw `N` random samples, each with its own disturbances, and give the scrap rate and Cpk", 1e8),
			&cli.StringFlag{Name: "shard", Usage: "plan only part `I/N` of the rows, counted from 1", Validator: func(text string) error { _, _, err := shardOf(text); return err }},
			&cli.StringFlag{Name: "format", Usage: "the `FORMAT` csv or parquet", DefaultText: "by the name after -out, or else csv", Validator: oneOf("csv", "parquet")},
			outFlag("write the table to `FILE`, and not to standard output"),
			&cli.StringFlag{Name: "report", Usage: "also write a page with heat maps or histograms to `FILE.html`", TakesFile: true, Validator: notASpecFile},
			seedFlag(),
		}, a.variableFlags()),
		Action: a.action(0, func(ctx context.Context, c *cli.Command) {
			request := core.SweepRequest{Request: a.request(c), Vary: vary, Samples: c.Int("samples")}
			request.Shard, request.Shards, _ = shardOf(c.String("shard"))
			a.sweep(ctx, c, request)
		}),
	}
}

func shardOf(text string) (shard, shards int, _ error) {
	first, second, _ := strings.Cut(text, "/")
	shard, _ = strconv.Atoi(strings.TrimSpace(first))
	if shards, _ = strconv.Atoi(strings.TrimSpace(second)); shard < 1 || shard > shards || shards > 1e6 {
		return 0, 0, errors.New("write it as I/N, with I from 1 to N, as in 2/8")
	}
	return shard, shards, nil
}

func (a *app) sweep(ctx context.Context, c *cli.Command, request core.SweepRequest) {
	path := c.String("out")
	parquet, usable := a.wantsParquet(c)
	if !usable {
		return
	} else if request.Vary == nil && request.Samples == 0 {
		a.fail("Wrong usage", "Say what to vary, as in -vary feed=0.1:0.3:0.05, or give -samples N.")
		return
	}
	sweep, diagnostics := a.engine.Sweep(ctx, request)
	if a.progress.clear(); sweep == nil {
		a.respond(formats.Response{Diagnostics: diagnostics}, nil)
		return
	}
	rows, write := table.Sweep{Variables: sweep.Variables, Outputs: sweep.Outputs, Sampled: request.Samples > 0, Each: sweep.Each}, table.Sweep.CSV
	if parquet {
		write = table.Sweep.Parquet
	}
	var response formats.Response
	statistics, err := sweep.Statistics()
	if rows.Sampled {
		response.Statistics = statistics
	}
	summary := present.NewSummary(statistics, rows.Sampled, sweep.Resumed)
	if page := c.String("report"); page != "" {
		dir, _ := os.Getwd()
		response.Diagnostics = writeFile(page, func(w io.Writer) error { return report.WriteSweep(w, filepath.Base(dir), rows, summary) })
	}
	switch {
	case err != nil:
	case path != "":
		response.Files, response.Diagnostics = []string{path}, append(response.Diagnostics, writeFile(path, func(w io.Writer) error { return write(rows, w) })...)
	case a.json:
		err = rows.JSON(a.stdout, completed(response))
	default:
		err = write(rows, a.stdout)
	}
	if err = errors.Join(err, a.stdout.Flush()); err != nil {
		a.json, response.Diagnostics = false, failure("Table is not whole", "%v. The rows are kept, so the same command writes them again at once.", err)
	}
	if formats.HasErrors(response.Diagnostics) {
		a.status = broken
	} else {
		sweep.Discard()
	}
	if path != "" || !a.json {
		a.respond(response, func(p text.Printer) {
			if path == "" {
				p = text.Printer{Out: os.Stderr, Color: a.colors(os.Stderr)}
			}
			if p.Summary(summary); path != "" {
				fmt.Fprintf(p.Out, "Written to %s.\n", path)
			}
		})
	}
}
