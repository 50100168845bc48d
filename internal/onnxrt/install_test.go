package onnxrt

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"
)

// emptyCache gives the test a cache of its own.
func emptyCache(t *testing.T) string {
	t.Helper()
	if runtime.GOOS != "linux" {
		t.Skip("the test archives are laid out for Linux")
	}
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	t.Setenv(LibraryVariable, "")
	cache, err := cacheFolder()
	require.NoError(t, err)
	return cache
}

func saved(t *testing.T, name string, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, content, 0o700))
	return path
}

func tarball(t *testing.T, files map[string]string) []byte {
	t.Helper()
	var buffer bytes.Buffer
	compressed := gzip.NewWriter(&buffer)
	archive := tar.NewWriter(compressed)
	for name, content := range files {
		require.NoError(t, archive.WriteHeader(&tar.Header{Name: name, Size: int64(len(content))}))
		_, err := archive.Write([]byte(content))
		require.NoError(t, err)
	}
	require.NoError(t, archive.WriteHeader(&tar.Header{Name: "gpu/lib/libonnxruntime.so", Typeflag: tar.TypeSymlink, Linkname: "libonnxruntime.so.1"}))
	require.NoError(t, archive.Close())
	require.NoError(t, compressed.Close())
	return buffer.Bytes()
}

func zipped(t *testing.T, files map[string]string) []byte {
	t.Helper()
	var buffer bytes.Buffer
	archive := zip.NewWriter(&buffer)
	for name, content := range files {
		file, err := archive.Create(name)
		require.NoError(t, err)
		_, err = file.Write([]byte(content))
		require.NoError(t, err)
	}
	require.NoError(t, archive.Close())
	return buffer.Bytes()
}

func contents(t *testing.T, folder string) map[string]string {
	t.Helper()
	entries, err := os.ReadDir(folder)
	require.NoError(t, err)
	files := map[string]string{}
	for _, entry := range entries {
		content, err := os.ReadFile(filepath.Join(folder, entry.Name()))
		require.NoError(t, err)
		files[entry.Name()] = string(content)
	}
	return files
}

var gpuRelease = map[string]string{
	"gpu/VERSION_NUMBER":                         "1.31.1\n",
	"gpu/include/onnxruntime_c_api.h":            "header",
	"gpu/lib/libonnxruntime.so.1.31.1":           "main",
	"gpu/lib/libonnxruntime_providers_cuda.so":   "cuda",
	"gpu/lib/libonnxruntime_providers_shared.so": "shared",
	"gpu/lib/pkgconfig/libonnxruntime.pc":        "flags",
}

func TestInstallFromKeepsProvidersAndTheLatestWins(t *testing.T) {
	emptyCache(t)
	for _, archive := range [][]byte{tarball(t, gpuRelease), zipped(t, gpuRelease)} {
		library, err := InstallFrom(t.Context(), saved(t, "release", archive))
		require.NoError(t, err)
		require.Equal(t, map[string]string{
			"libonnxruntime.so": "main", "libonnxruntime_providers_cuda.so": "cuda", "libonnxruntime_providers_shared.so": "shared",
		}, contents(t, filepath.Dir(library)))
		found, err := Find("")
		require.NoError(t, err)
		require.Equal(t, library, found)
	}
}

func TestConcurrentInstallsFetchOnce(t *testing.T) {
	emptyCache(t)
	archive := saved(t, "package.tgz", tarball(t, map[string]string{
		npmFolder() + "/libonnxruntime.so.1":                 "ours",
		"package/bin/napi-v6/linux/mips/libonnxruntime.so.1": "theirs",
	}))
	fetches := make(chan struct{}, 4)
	var group errgroup.Group
	for range cap(fetches) {
		group.Go(func() error {
			_, err := install(t.Context(), "cpu", func(string) (string, error) {
				fetches <- struct{}{}
				return archive, nil
			})
			return err
		})
	}
	require.NoError(t, group.Wait())
	require.Len(t, fetches, 1)
	library, err := Find("")
	require.NoError(t, err)
	require.Equal(t, map[string]string{"libonnxruntime.so": "ours"}, contents(t, filepath.Dir(library)))
}

func TestAFailedInstallLeavesNothing(t *testing.T) {
	cache, whole := emptyCache(t), tarball(t, gpuRelease)
	for want, archive := range map[string][]byte{
		"neither a .tgz nor a .zip": []byte("<html>"),
		"unexpected EOF":            whole[:len(whole)-4],
		"checksum error":            bytes.Replace(zipped(t, map[string]string{"lib/libonnxruntime.so": "main"}), []byte("PK\x07\x08"), []byte("PK\x07\x09"), 1),
		"no library for linux":      zipped(t, map[string]string{"win/lib/onnxruntime.dll": "main"}),
		"release 1.20":              tarball(t, map[string]string{"old/VERSION_NUMBER": "1.20.1", "old/lib/libonnxruntime.so.1.20.1": "main"}),
	} {
		_, err := InstallFrom(t.Context(), saved(t, "release", archive))
		require.ErrorIs(t, err, ErrArchive)
		require.ErrorContains(t, err, want)
		require.Equal(t, map[string]string{"lock": ""}, contents(t, cache))
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := InstallFrom(cancelled, saved(t, "release", whole))
	require.ErrorIs(t, err, context.Canceled)
}

func TestInstallRefusesAnotherPackage(t *testing.T) {
	cache := emptyCache(t)
	t.Setenv("PATH", t.TempDir())
	_, err := Install(t.Context())
	require.ErrorContains(t, err, "install Node.js and npm")

	t.Setenv("PATH", filepath.Dir(saved(t, "npm", []byte("#!/bin/sh\necho other > onnxruntime-node-"+Version+".tgz\n"))))
	_, err = Install(t.Context())
	require.ErrorIs(t, err, ErrDigest)
	require.Equal(t, map[string]string{"lock": ""}, contents(t, cache))
}

func TestFindPrefersTheVariableThenTheConfiguration(t *testing.T) {
	emptyCache(t)
	_, err := Find("")
	require.ErrorIs(t, err, ErrMissing)
	require.ErrorContains(t, err, "matchaudit runtime install")

	_, err = InstallFrom(t.Context(), saved(t, "release", tarball(t, gpuRelease)))
	require.NoError(t, err)
	configured, variable := saved(t, "configured.so", nil), saved(t, "variable.so", nil)
	found, err := Find(configured)
	require.NoError(t, err)
	require.Equal(t, configured, found)

	t.Setenv(LibraryVariable, variable)
	found, err = Find(configured)
	require.NoError(t, err)
	require.Equal(t, variable, found)

	t.Setenv(LibraryVariable, variable+".absent")
	_, err = Find(configured)
	require.ErrorIs(t, err, ErrMissing)
	require.ErrorContains(t, err, "ONNXRUNTIME_LIB names")
}
