package depot

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/opencontainers/go-digest"
	oci "github.com/opencontainers/image-spec/specs-go/v1"
	"oras.land/oras-go/v2"
	"oras.land/oras-go/v2/registry/remote"
	"oras.land/oras-go/v2/registry/remote/auth"
	"oras.land/oras-go/v2/registry/remote/credentials"

	"github.com/chipform/chipform/schemas/formats"
)

// In a registry, a release is one artifact, tagged with its version, with a layer for each archive.
const (
	artifactType       = "application/vnd.chipform.plugin.v1"
	layerType          = "application/zip"
	protocolAnnotation = "chipform.protocol"
	platformAnnotation = "chipform.platform"
	hashAnnotation     = "chipform.hash"
)

type registry struct {
	*remote.Repository
	// layers holds those of the releases that were asked for, by checksum.
	layers map[string]oci.Descriptor
}

func registryAt(address string) (*registry, error) {
	repository, err := remote.NewRepository(strings.TrimPrefix(address, "oci://"))
	if err != nil || repository.Reference.Reference != "" {
		return nil, fmt.Errorf(`write a registry as "oci://HOST/REPOSITORY", in small letters and with no tag; the version is the tag`)
	}
	client := &auth.Client{Client: web, Cache: auth.NewCache()}
	if logins, err := credentials.NewStoreFromDocker(credentials.StoreOptions{}); err == nil {
		client.Credential = credentials.Credential(logins)
	}
	// As Docker does, it takes a registry on this computer to have no certificate.
	host := (&url.URL{Host: repository.Reference.Registry}).Hostname()
	repository.Client, repository.PlainHTTP = client, host == "localhost" || net.ParseIP(host).IsLoopback()
	return &registry{repository, map[string]oci.Descriptor{}}, nil
}

func unreachable(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf(`%w. Check the address, and log in with "docker login" or "oras login" if the registry wants that`, err)
}

// A tag cannot hold a +.
func tagOf(version string) string { return strings.ReplaceAll(version, "+", "_") }

func (r *registry) Versions(ctx context.Context) (versions []string, _ error) {
	err := r.Tags(ctx, "", func(tags []string) error {
		for _, tag := range tags {
			versions = append(versions, strings.ReplaceAll(tag, "_", "+"))
		}
		return nil
	})
	return versions, unreachable(err)
}

func (r *registry) Release(ctx context.Context, version string) (formats.Release, error) {
	release := formats.Release{Version: version}
	_, data, err := oras.FetchBytes(ctx, r, tagOf(version), oras.DefaultFetchBytesOptions)
	if err != nil {
		return release, unreachable(err)
	}
	var manifest oci.Manifest
	if json.Unmarshal(data, &manifest) != nil || manifest.ArtifactType != artifactType {
		return release, fmt.Errorf(`the tag %s is no Chipform plugin. Its author must push it with "chipform plugin package -push"`, tagOf(version))
	}
	release.Protocol, _ = strconv.Atoi(manifest.Annotations[protocolAnnotation])
	for _, layer := range manifest.Layers {
		notes, sum := layer.Annotations, strings.TrimPrefix(string(layer.Digest), "sha256:")
		r.layers[sum] = layer
		release.Archives = append(release.Archives, formats.Archive{Platform: notes[platformAnnotation], File: notes[oci.AnnotationTitle], SHA256: sum, Hash: notes[hashAnnotation]})
	}
	return release, nil
}

func (r *registry) open(ctx context.Context, archive formats.Archive) (io.ReadCloser, error) {
	reader, err := r.Fetch(ctx, r.layers[archive.SHA256])
	return reader, unreachable(err)
}

// Push sends a release whose archives are in dir to a registry.
func Push(ctx context.Context, address, dir string, release formats.Release) error {
	r, err := registryAt(address)
	if err != nil {
		return err
	}
	options := oras.PackManifestOptions{ManifestAnnotations: map[string]string{protocolAnnotation: strconv.Itoa(release.Protocol)}}
	for _, archive := range release.Archives {
		layer, err := r.pushArchive(ctx, filepath.Join(dir, archive.File), archive)
		if options.Layers = append(options.Layers, layer); err != nil {
			return unreachable(err)
		}
	}
	manifest, err := oras.PackManifest(ctx, r, oras.PackManifestVersion1_1, artifactType, options)
	if err == nil {
		err = r.Tag(ctx, manifest, tagOf(release.Version))
	}
	return unreachable(err)
}

func (r *registry) pushArchive(ctx context.Context, path string, archive formats.Archive) (oci.Descriptor, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return oci.Descriptor{}, err
	}
	layer := oci.Descriptor{MediaType: layerType, Digest: digest.FromBytes(data), Size: int64(len(data)), Annotations: map[string]string{
		oci.AnnotationTitle: archive.File, platformAnnotation: archive.Platform, hashAnnotation: archive.Hash,
	}}
	return layer, r.Push(ctx, layer, bytes.NewReader(data))
}
