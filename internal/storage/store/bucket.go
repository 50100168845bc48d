package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"path"
	"strings"

	"gocloud.dev/blob"
	_ "gocloud.dev/blob/azureblob" // azblob://
	_ "gocloud.dev/blob/gcsblob"   // gs://
	_ "gocloud.dev/blob/s3blob"    // s3://
	"gocloud.dev/gcerrors"

	"github.com/matchaudit/matchaudit/internal/fault"
)

// ErrLocation marks a storage URL that cannot be used as it is written.
var ErrLocation = fault.BadInput("bad storage URL")

// bucket is a backend in cloud storage. The URL's path is a prefix of every key.
type bucket struct {
	blobs  *blob.Bucket
	origin string
	prefix string
}

func openBucket(ctx context.Context, address *url.URL) (*bucket, error) {
	origin := address.Scheme + "://" + address.Host
	if !blob.DefaultURLMux().ValidBucketScheme(address.Scheme) {
		return nil, fmt.Errorf("%w: %s is not s3://, gs://, azblob:// or file://", ErrLocation, origin)
	}
	// Clients keep the context to refresh credentials, so it must outlive the caller's.
	blobs, err := blob.OpenBucket(context.WithoutCancel(ctx), origin+"?"+address.RawQuery)
	if err != nil {
		cause := strings.ReplaceAll(err.Error(), "?"+address.RawQuery, "")
		return nil, fmt.Errorf("%w: %s: %s", ErrLocation, origin, cause)
	}
	return &bucket{blobs: blobs, origin: origin, prefix: strings.Trim(address.Path, "/")}, nil
}

func (b *bucket) object(key string) string { return path.Join(b.prefix, key) }

func (b *bucket) Locate(key string) string { return b.origin + "/" + b.object(key) }

func (b *bucket) Close() error { return b.blobs.Close() }

func (b *bucket) explain(key string, err error) error {
	switch gcerrors.Code(err) {
	case gcerrors.OK:
		return nil
	case gcerrors.NotFound:
		err = fs.ErrNotExist
	case gcerrors.FailedPrecondition:
		err = fs.ErrExist
	case gcerrors.PermissionDenied:
		err = fs.ErrPermission
	default:
	}
	return fmt.Errorf("%s: %w", b.Locate(key), err)
}

func (b *bucket) write(ctx context.Context, key string, exclusive bool, fill func(io.Writer) error) error {
	ctx, abandon := context.WithCancel(ctx)
	defer abandon()
	options := &blob.WriterOptions{IfNotExist: exclusive}
	w, err := b.blobs.NewWriter(ctx, b.object(key), options)
	if err != nil {
		return b.explain(key, err)
	}
	if err := fill(w); err != nil {
		abandon()
		_ = w.Close() // Closing a cancelled writer discards the upload.
		return err
	}
	return b.explain(key, w.Close())
}

func (b *bucket) open(ctx context.Context, key string) (io.ReadCloser, error) {
	r, err := b.blobs.NewReader(ctx, b.object(key), nil)
	if err != nil {
		return nil, b.explain(key, err)
	}
	return r, nil
}

func (b *bucket) Exists(ctx context.Context, key string) (bool, error) {
	if b.object(key) == "" {
		return false, nil
	}
	found, err := b.blobs.Exists(ctx, b.object(key))
	return found, b.explain(key, err)
}

func (b *bucket) List(ctx context.Context, folder string) ([]Entry, error) {
	var entries []Entry
	objects := b.blobs.List(&blob.ListOptions{Prefix: strings.TrimPrefix(b.object(folder)+"/", "/")})
	for {
		object, err := objects.Next(ctx)
		if errors.Is(err, io.EOF) {
			return entries, nil
		}
		if err != nil {
			return nil, b.explain(folder, err)
		}
		if !strings.HasSuffix(object.Key, "/") {
			key := strings.TrimPrefix(object.Key, b.prefix+"/")
			entries = append(entries, Entry{Key: key, Size: object.Size, Modified: object.ModTime})
		}
	}
}

func (b *bucket) removeAll(ctx context.Context, key string) error {
	entries, err := b.List(ctx, key)
	if err != nil {
		return err
	}
	for _, entry := range append(entries, Entry{Key: key}) {
		if err := b.explain(entry.Key, b.blobs.Delete(ctx, b.object(entry.Key))); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}
