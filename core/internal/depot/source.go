package depot

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/chipform/chipform/schemas/formats"
	"github.com/chipform/chipform/schemas/textfile"
)

// Source is where the releases of one plugin stand.
type Source interface {
	Versions(ctx context.Context) ([]string, error)
	// Release takes one of the Versions.
	Release(ctx context.Context, version string) (formats.Release, error)
	open(ctx context.Context, archive formats.Archive) (io.ReadCloser, error)
}

// At finds a plugin at a URL, or in a folder that is seen from dir.
func At(address, dir, name string) (Source, error) {
	switch scheme, _, isURL := strings.Cut(address, "://"); {
	case !isURL:
		if !filepath.IsAbs(address) {
			address = filepath.Join(dir, filepath.FromSlash(address))
		}
		return &shelf{name: name, read: func(_ context.Context, file string) (io.ReadCloser, error) {
			return os.Open(filepath.Join(address, file))
		}}, nil
	case scheme == "oci":
		return registryAt(address)
	case scheme == "https":
		base, err := url.Parse(address)
		return &shelf{name: name, read: func(ctx context.Context, file string) (io.ReadCloser, error) {
			return download(ctx, base.JoinPath(file))
		}}, err
	}
	return nil, errors.New(`a plugin comes from a folder, or from a URL that starts with "https://", "git::" or "oci://"`)
}

// shelf is an index with its archives beside it.
type shelf struct {
	name  string
	read  func(ctx context.Context, file string) (io.ReadCloser, error)
	index formats.Index
}

func indexFile(name string) string { return name + ".index.json" }

func (s *shelf) Versions(ctx context.Context) (versions []string, _ error) {
	file, err := s.read(ctx, indexFile(s.name))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf(`there is no %s there. Check the plugin's name, and name the folder that "chipform plugin package" wrote`, indexFile(s.name))
	} else if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	s.index, err = readIndex(file, s.name)
	for _, release := range s.index.Releases {
		versions = append(versions, release.Version)
	}
	return versions, err
}

func readIndex(file io.Reader, name string) (index formats.Index, _ error) {
	const longest = 8 << 20
	data, err := io.ReadAll(io.LimitReader(file, longest))
	if err != nil {
		return index, fmt.Errorf("%s did not come whole: %w. Try again", indexFile(name), err)
	}
	if text, _, err := textfile.Decode(data); err != nil || json.Unmarshal([]byte(text), &index) != nil || index.FormatVersion == "" {
		return formats.Index{}, fmt.Errorf(`%s is damaged, or is no index, such as a server's page to log in. Check that it is as "chipform plugin package" wrote it`, indexFile(name))
	}
	return index, formats.CheckVersion(index.FormatVersion)
}

func (s *shelf) Release(_ context.Context, version string) (formats.Release, error) {
	return s.index.Releases[slices.IndexFunc(s.index.Releases, func(r formats.Release) bool { return r.Version == version })], nil
}

func (s *shelf) open(ctx context.Context, archive formats.Archive) (io.ReadCloser, error) {
	if !filepath.IsLocal(archive.File) || strings.ContainsAny(archive.File, `/\`) {
		return nil, fmt.Errorf("its index names %.100q, which does not stand beside it", archive.File)
	}
	return s.read(ctx, archive.File)
}

var web = &http.Client{
	Timeout: 30 * time.Minute,
	Transport: &http.Transport{
		Proxy: http.ProxyFromEnvironment, TLSHandshakeTimeout: 30 * time.Second, ResponseHeaderTimeout: time.Minute,
	},
	CheckRedirect: func(next *http.Request, before []*http.Request) error {
		if len(before) > 10 || before[0].URL.Scheme == "https" && next.URL.Scheme != "https" {
			return errors.New("the server sends the request round in circles, or on without encryption")
		}
		return nil
	},
}

func download(ctx context.Context, address *url.URL) (io.ReadCloser, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address.String(), nil)
	if err != nil {
		return nil, err
	}
	response, err := web.Do(request)
	if err != nil {
		return nil, fmt.Errorf("%w. Check the URL and the network", err)
	} else if response.StatusCode == http.StatusOK {
		return response.Body, nil
	}
	if _ = response.Body.Close(); response.StatusCode == http.StatusNotFound {
		return nil, fmt.Errorf("%s: %w", address.Redacted(), fs.ErrNotExist)
	}
	return nil, fmt.Errorf("%s answers %s. Check that you may read it", address.Redacted(), response.Status)
}

// Install fetches an archive, and keeps it if it has both its checksum and the wanted hash.
func (c Cache) Install(ctx context.Context, source Source, archive formats.Archive, wanted string) error {
	if _, err := c.place(wanted); err != nil {
		return err
	}
	dir, remove, err := c.scratch()
	if err != nil {
		return err
	}
	defer remove()
	from, err := source.open(ctx, archive)
	if err != nil {
		return err
	}
	defer func() { _ = from.Close() }()
	to, err := os.Create(filepath.Join(dir, "archive.zip"))
	if err != nil {
		return err
	}
	sum := sha256.New()
	size, err := io.Copy(io.MultiWriter(to, sum), io.LimitReader(from, maxArchiveSize+1))
	switch err = errors.Join(err, to.Close()); {
	case err != nil:
		return fmt.Errorf("%s did not come whole: %w. Try again", archive.File, err)
	case size > maxArchiveSize:
		return errTooLarge
	case hex.EncodeToString(sum.Sum(nil)) != archive.SHA256:
		return fmt.Errorf("%s does not have the checksum that its index gives, so it is damaged or was replaced. Nothing was installed", archive.File)
	}
	_, err = c.keep(to.Name(), wanted, false)
	return err
}
