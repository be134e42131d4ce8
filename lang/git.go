package lang

import (
	"errors"
	"path"
	"regexp"
	"strings"
)

// Git is a folder in a repository, written as git::URL//FOLDER?ref=REF.
type Git struct {
	URL string
	// Ref is a tag, a branch or a commit. Left empty, it is the repository's HEAD.
	Ref    string
	Folder string
}

// Fetch returns the folder on this computer that holds a whole repository at its ref.
type Fetch func(Git) (dir string, err error)

func (g Git) String() string {
	text := "git::" + g.URL
	if g.Folder != "" {
		text += "//" + g.Folder
	}
	if g.Ref != "" {
		text += "?ref=" + g.Ref
	}
	return text
}

func (g Git) join(name string) Git {
	if g.Folder = path.Join(g.Folder, name); g.Folder == "." {
		g.Folder = ""
	}
	return g
}

var plainlyGit = regexp.MustCompile(`^(git::|git@|ssh://|[a-z]+://[^?]*\.git(//|/?\?|/?$))`)

// parseGit gives nil for a source that is no repository.
func parseGit(source string) (*Git, error) {
	if !plainlyGit.MatchString(source) {
		return nil, nil
	}
	address, query, asks := strings.Cut(strings.TrimPrefix(source, "git::"), "?")
	ref, isRef := strings.CutPrefix(query, "ref=")
	afterScheme := 0
	if at := strings.Index(address, "://"); at >= 0 {
		afterScheme = at + len("://")
	}
	rest, folder, _ := strings.Cut(address[afterScheme:], "//")
	git := Git{URL: address[:afterScheme] + rest, Ref: ref}.join(folder)
	if rest == "" || git.URL[0] == '-' || asks && (!isRef || ref == "" || ref[0] == '-' || strings.ContainsAny(ref, "&?") || strings.Contains(ref, "//")) {
		return nil, errors.New(`write a git source as "git::URL", or with a folder and a tag as "git::URL//FOLDER?ref=TAG"`)
	}
	return &git, nil
}
