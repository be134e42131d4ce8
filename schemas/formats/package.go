package formats

// PackageFile describes a plugin, at the top of each of its archives.
const PackageFile = "chipform-plugin.json"

// AnyPlatform is that of a script.
const AnyPlatform = "any"

// Package is what a [PackageFile] holds.
type Package struct {
	FormatVersion string `json:"format_version"`
	Name          string `json:"name"`
	Version       string `json:"version"`
	// Protocol is the major version of the plugin protocol that it speaks.
	Protocol int `json:"protocol"`
	// Program is the file to start, within the archive.
	Program string `json:"program"`
	// Types are as in "process.drilling".
	Types []string `json:"types"`
}

// Index is NAME.index.json, which lists the archives that stand beside it.
type Index struct {
	FormatVersion string    `json:"format_version"`
	Name          string    `json:"name"`
	Releases      []Release `json:"releases"`
}

// Release is one version of a plugin.
type Release struct {
	Version  string    `json:"version"`
	Protocol int       `json:"protocol"`
	Archives []Archive `json:"archives"`
}

// Archive is one zip file of a release.
type Archive struct {
	// Platform is as in linux_amd64, or "any".
	Platform string `json:"platform"`
	File     string `json:"file"`
	// SHA256 is that of the file, and Hash that of what it holds, in the h1 form of Go's modules.
	SHA256 string `json:"sha256"`
	Hash   string `json:"hash"`
}

// Installed is a plugin, or a module's repository, that init has pinned.
type Installed struct {
	// Name is empty for a repository, whose Version is a commit.
	Name    string `json:"name,omitempty"`
	Source  string `json:"source"`
	Version string `json:"version"`
	// Before is the version that was pinned until now, if that is another.
	Before    string   `json:"before,omitempty"`
	Platforms []string `json:"platforms,omitempty"`
	Types     []string `json:"types,omitempty"`
}

// Finding is what the conformance kit found of one rule, on a plugin or on one of its types.
type Finding struct {
	// Rule is handshake, schemas, determinism, finite, cancellation or safe_stop.
	Rule string `json:"rule"`
	// Subject is as in "process.drilling". It is empty for the plugin as a whole.
	Subject string `json:"subject,omitempty"`
	// Passed is null if the rule could not be tried. Detail says what was done, or the cause and the cure.
	Passed *bool  `json:"passed" jsonschema:"nullable"`
	Detail string `json:"detail"`
}
