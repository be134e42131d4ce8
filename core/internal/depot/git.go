package depot

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// Clone keeps the files of one commit. With a wanted hash, it keeps no others.
func (c Cache) Clone(ctx context.Context, url, ref, wanted string) (commit, hash string, _ error) {
	dir, remove, err := c.scratch()
	if err != nil {
		return "", "", err
	}
	defer remove()
	bare, archive := filepath.Join(dir, "bare"), filepath.Join(dir, "tree.zip")
	if _, err := git(ctx, "clone", "--quiet", "--bare", "--template=", "--", url, bare); err != nil {
		return "", "", fmt.Errorf("%w. Check the URL, and that \"git clone\" works on it", err)
	}
	if commit, err = git(ctx, "--git-dir", bare, "rev-parse", "--verify", "--end-of-options", cmp.Or(ref, "HEAD")+"^{commit}"); err != nil {
		return "", "", fmt.Errorf("the repository has no tag, branch or commit %.60q. Name another after ?ref=", cmp.Or(ref, "HEAD"))
	}
	// The files must be the same bytes on every system, whatever git is set to do with them there.
	if err = os.MkdirAll(filepath.Join(bare, "info"), 0o755); err == nil {
		err = os.WriteFile(filepath.Join(bare, "info", "attributes"), []byte("* -text -eol -filter -ident -export-subst -working-tree-encoding\n"), 0o644)
	}
	if err == nil {
		_, err = git(ctx, "--git-dir", bare, "archive", "--format=zip", "-0", "--output", archive, commit)
	}
	if err == nil {
		hash, err = c.keep(archive, wanted, true)
	}
	return commit, hash, err
}

func git(ctx context.Context, args ...string) (string, error) {
	command := exec.CommandContext(ctx, "git", args...)
	// Some of git's transports run a command that the URL names.
	command.Env = append([]string{"GIT_ALLOW_PROTOCOL=https:ssh:file"}, os.Environ()...)
	var complaint bytes.Buffer
	command.Stderr = &complaint
	output, err := command.Output()
	if errors.Is(err, exec.ErrNotFound) {
		return "", errors.New("git is not installed, or not on the PATH")
	} else if err != nil {
		first, _, _ := strings.Cut(strings.TrimSpace(complaint.String()), "\n")
		return "", fmt.Errorf("git says %.300q", cmp.Or(strings.TrimPrefix(first, "fatal: "), err.Error()))
	}
	return strings.TrimSpace(string(output)), nil
}
