package core

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"io"
	"maps"
	"os"
	"os/exec"
	"slices"
	"strings"

	"github.com/chipform/chipform/core/internal/depot"
	"github.com/chipform/chipform/schemas/formats"
)

func (w *walk) origin(ctx context.Context, request Request) (*formats.Origin, error) {
	origin := &formats.Origin{
		Spec: w.evaluation.Files(), Data: []formats.File{}, Plugins: []formats.Plugin{}, Assignments: append([]formats.Assignment{}, request.Assignments...),
	}
	data, used := w.dataFiles(), map[*plugin]bool{}
	for _, n := range w.nodes {
		used[n.plugin] = true
	}
	for _, name := range slices.Sorted(maps.Keys(data)) {
		sum, err := hashFile(ctx, data[name])
		if err != nil {
			return nil, err
		}
		origin.Data = append(origin.Data, formats.File{Path: name, SHA256: sum})
	}
	for _, p := range w.engine.plugins {
		if used[p] {
			sum, err := w.engine.hashOf(ctx, p)
			if err != nil {
				return nil, err
			}
			origin.Plugins = append(origin.Plugins, formats.Plugin{Name: p.Name, Version: p.running.Manifest.Version, SHA256: sum})
		}
	}
	return origin, nil
}

// dataFiles maps each, as it was written, to its absolute path.
func (w *walk) dataFiles() map[string]string {
	data := map[string]string{}
	for _, n := range w.nodes {
		for _, b := range n.blocks {
			maps.Copy(data, b.Files)
		}
	}
	return data
}

// hashOf remembers its answers: the built-in plugins are all one file.
func (e *Engine) hashOf(ctx context.Context, p *plugin) (string, error) {
	if p.hash != "" {
		return depot.Digest(p.hash), nil
	} else if p.isAttached() {
		// What it runs cannot be known, so it never counts as the same as before.
		sum := sha256.Sum256([]byte(rand.Text()))
		return hex.EncodeToString(sum[:]), nil
	} else if p.standIn != "" {
		return hashFile(ctx, p.standIn)
	}
	program := p.Command[0]
	if sum, known := e.hashes.Load(program); known {
		return sum.(string), nil
	}
	path, err := exec.LookPath(program)
	if err != nil {
		return "", err
	}
	sum, err := hashFile(ctx, path)
	if err == nil {
		e.hashes.Store(program, sum)
	}
	return sum, err
}

func hashFile(ctx context.Context, path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer func() { _ = file.Close() }()
	hash := sha256.New()
	for err == nil {
		if _, err = io.CopyN(hash, file, 16<<20); err == nil {
			err = ctx.Err()
		}
	}
	if !errors.Is(err, io.EOF) {
		return "", err
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}

// differing names the entries that are not the same then and now.
func differing(what string, then, now map[string]string) (found []string) {
	for _, name := range namesOf(then, now) {
		switch {
		case now[name] == "":
			found = append(found, what+" "+name+" is gone")
		case then[name] == "":
			found = append(found, what+" "+name+" is new")
		case then[name] != now[name]:
			found = append(found, what+" "+name+" has changed")
		}
	}
	return found
}

func fileHashes(files []formats.File) map[string]string {
	hashes := map[string]string{}
	for _, file := range files {
		hashes[file.Path] = file.SHA256
	}
	return hashes
}

// staleInputs compares all but the spec's files, which are compared before planning.
func staleInputs(saved, fresh *formats.Plan) []string {
	plugins, variables, programs := [2]map[string]string{}, [2]map[string]string{}, [2]map[string]string{}
	for i, plan := range []*formats.Plan{saved, fresh} {
		plugins[i], variables[i], programs[i] = map[string]string{}, map[string]string{}, map[string]string{}
		for _, p := range plan.Origin.Plugins {
			plugins[i][p.Name] = p.SHA256
		}
		for name, variable := range plan.Variables {
			variables[i][name] = asJSON(variable.Value)
		}
		for _, b := range plan.Blocks {
			programs[i][b.Address] = asJSON(b.Designs)
		}
	}
	found := slices.Concat(differing("the data file", fileHashes(saved.Origin.Data), fileHashes(fresh.Origin.Data)),
		differing("the plugin", plugins[0], plugins[1]), differing("the variable", variables[0], variables[1]))
	if found == nil {
		return differing("the control logic of", programs[0], programs[1])
	}
	return found
}

func asJSON(value any) string {
	text, _ := json.Marshal(value)
	return string(text)
}

func stale(differences []string) []formats.Diagnostic {
	return failed("Saved plan is stale", "Since it was saved, %s. Make a new one with \"chipform plan -out\". This one can still be shown.", strings.Join(differences, ", and "))
}
