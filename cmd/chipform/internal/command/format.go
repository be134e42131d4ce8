package command

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rogpeppe/go-internal/diff"
	"github.com/urfave/cli/v3"

	"github.com/chipform/chipform/lang"
	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/textfile"
)

func (a *app) fmtCommand() *cli.Command {
	return &cli.Command{
		Name: "fmt", Usage: "put .hcl and .vars files into the standard layout", ArgsUsage: "[PATH...]",
		Description: "It names the files that it changes. Each keeps its encoding and line ends.\n\n" + examples("chipform fmt", "chipform fmt -check -diff -recursive examples"),
		Flags: []cli.Flag{
			&cli.BoolFlag{Name: "check", Usage: "change nothing, and exit with 3 if a file would change"},
			&cli.BoolFlag{Name: "diff", Usage: "show the changes"},
			&cli.BoolFlag{Name: "recursive", Usage: "go into the folders below too"},
		},
		Action: a.action(math.MaxInt, a.format),
	}
}

func (a *app) format(_ context.Context, c *cli.Command) {
	paths := c.Args().Slice()
	if len(paths) == 0 {
		paths = []string{"."}
	}
	if c.Bool("recursive") {
		paths = withFoldersBelow(paths)
	}
	response := formats.Response{Files: []string{}}
	for _, path := range paths {
		untidy, diagnostics := lang.Format(path)
		response.Diagnostics = append(response.Diagnostics, diagnostics...)
		for _, name := range slices.Sorted(maps.Keys(untidy)) {
			if response.Files = append(response.Files, name); !a.json {
				a.printChange(name, untidy[name], c.Bool("diff"))
			}
			if c.Bool("check") {
				a.status = fails
				continue
			}
			response.Diagnostics = append(response.Diagnostics, writeFile(name, func(w io.Writer) error {
				_, err := w.Write(untidy[name])
				return err
			})...)
		}
	}
	a.respond(response, nil)
}

func (a *app) printChange(name string, tidy []byte, asDiff bool) {
	if fmt.Fprintln(a.stdout, name); !asDiff {
		return
	}
	// Both were read and decoded a moment ago.
	old, _ := os.ReadFile(name)
	before, _, _ := textfile.Decode(old)
	after, _, _ := textfile.Decode(tidy)
	fmt.Fprintf(a.stdout, "%s", diff.Diff("old/"+name, []byte(before), "new/"+name, []byte(after)))
}

// withFoldersBelow keeps a path that cannot be read, for Format to report.
func withFoldersBelow(roots []string) (paths []string) {
	for _, root := range roots {
		paths = append(paths, root)
		_ = filepath.WalkDir(root, func(path string, entry fs.DirEntry, _ error) error {
			if path == root || entry == nil || !entry.IsDir() {
				return nil
			}
			if strings.HasPrefix(entry.Name(), ".") {
				return filepath.SkipDir
			}
			paths = append(paths, path)
			return nil
		})
	}
	return paths
}
