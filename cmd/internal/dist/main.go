// Dist writes the archives of a release into the folder dist. It takes the version, and runs at the top of the repository.
package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/chipform/chipform/examples"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("give the version")
	} else if err := release(os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func release(version string) error {
	if err := errors.Join(os.RemoveAll("dist"), os.Mkdir("dist", 0o755)); err != nil {
		return err
	}
	var sums []byte
	for _, platform := range []string{"linux_amd64", "linux_arm64", "darwin_amd64", "darwin_arm64", "windows_amd64"} {
		name, data, err := archive(version, platform)
		if err == nil {
			err = os.WriteFile(filepath.Join("dist", name), data, 0o644)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", platform, err)
		}
		fmt.Println("dist/" + name)
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(data), name)
	}
	return os.WriteFile("dist/SHA256SUMS", sums, 0o644)
}

func archive(version, platform string) (name string, data []byte, _ error) {
	stage, err := os.MkdirTemp("", "dist")
	if err != nil {
		return "", nil, err
	}
	defer func() { _ = os.RemoveAll(stage) }()
	name = "chipform_" + version + "_" + platform
	system, architecture, _ := strings.Cut(platform, "_")
	build := exec.Command("go", "build", "-trimpath", "-ldflags=-s -w -X main.version="+version, "-o", filepath.Join(stage, name)+"/", "./cmd/chipform")
	build.Env, build.Stderr = append(os.Environ(), "CGO_ENABLED=0", "GOOS="+system, "GOARCH="+architecture), os.Stderr
	if err := errors.Join(build.Run(), addSources(filepath.Join(stage, name))); err != nil {
		return "", nil, err
	}
	var packed bytes.Buffer
	if system == "windows" {
		files := zip.NewWriter(&packed)
		err = errors.Join(files.AddFS(os.DirFS(stage)), files.Close())
		return name + ".zip", packed.Bytes(), err
	}
	compressed := gzip.NewWriter(&packed)
	files := tar.NewWriter(compressed)
	err = errors.Join(files.AddFS(os.DirFS(stage)), files.Close(), compressed.Close())
	return name + ".tar.gz", packed.Bytes(), err
}

var (
	source  = regexp.MustCompile(`\.(md|png|go|mod|sum|proto|json|hcl|ts|js|c|h|tmpl)$`)
	leftOut = regexp.MustCompile(`(^|/)(\..*|node_modules|build|dist|runs|testdata|.*_test\.go)$`)
)

// addSources copies the manual and the examples, and the SDK, which "chipform plugin new" finds beside the program.
func addSources(dir string) (err error) {
	for _, top := range []string{"README.md", "go.mod", "go.sum", "docs", "schemas", "plugins/sdk", "examples"} {
		err = errors.Join(err, fs.WalkDir(os.DirFS("."), top, func(path string, entry fs.DirEntry, err error) error {
			_, unlisted := fs.Stat(examples.Files, strings.TrimPrefix(path, "examples/"))
			switch {
			case err == nil && entry.IsDir() && leftOut.MatchString(path):
				return fs.SkipDir
			case err != nil || entry.IsDir() || leftOut.MatchString(path) || !source.MatchString(path) && unlisted != nil:
				return err
			}
			return copyFile(path, filepath.Join(dir, path))
		}))
	}
	return err
}

func copyFile(from, to string) error {
	info, err := os.Stat(from)
	if err != nil {
		return err
	}
	data, err := os.ReadFile(from)
	if err = errors.Join(err, os.MkdirAll(filepath.Dir(to), 0o755)); err != nil {
		return err
	}
	return os.WriteFile(to, data, info.Mode())
}
