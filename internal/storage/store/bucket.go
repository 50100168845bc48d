package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"path"
	"strings"

	"gocloud.dev/blob"
	_ "gocloud.dev/blob/azureblob" // azblob://
	_ "gocloud.dev/blob/gcsblob"   // gs://
	_ "gocloud.dev/blob/s3blob"    // s3://

	"github.com/matchaudit/matchaudit/internal/fault"
)

// ErrLocation marks a storage URL that cannot be used as it is written.
var ErrLocation = fault.BadInput("bad storage URL")

// pageSize is the most files that S3 lists at once.
const pageSize = 1000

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
		cause := withoutSecrets(strings.ReplaceAll(err.Error(), "?"+address.RawQuery, ""))
		return nil, fmt.Errorf("%w: %s: %s", ErrLocation, origin, cause)
	}
	return &bucket{blobs: blobs, origin: origin, prefix: strings.Trim(address.Path, "/")}, nil
}

func (b *bucket) object(key string) string { return path.Join(b.prefix, key) }

func (b *bucket) Locate(key string) string { return b.origin + "/" + b.object(key) }

func (b *bucket) Close() error { return b.blobs.Close() }

func (b *bucket) explain(ctx context.Context, key string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", b.Locate(key), causeOf(ctx, err))
}

// explainAbsence is explain for a request about one file. It returns fs.ErrNotExist only on evidence.
func (b *bucket) explainAbsence(ctx context.Context, key string, err error) error {
	reply := answerIn(err)
	absent := reply.provesAbsent()
	// A bare 404 may be about the bucket, or come from a proxy, and a bare 400 hides its cause. A listing tells.
	if !absent && (reply.status == http.StatusNotFound || reply.status == http.StatusBadRequest) {
		first, _, err := b.blobs.ListPage(ctx, blob.FirstPageToken, 1, &blob.ListOptions{Prefix: b.object(key)})
		if err != nil {
			return b.explain(ctx, key, err)
		}
		absent = reply.status == http.StatusNotFound && (len(first) == 0 || first[0].Key != b.object(key))
	}
	if absent {
		return fmt.Errorf("%s: %w", b.Locate(key), fs.ErrNotExist)
	}
	return b.explain(ctx, key, err)
}

// upload is a file on its way to a bucket, which may refuse it at any write.
type upload struct {
	to      io.Writer
	failure error
}

func (u *upload) Write(data []byte) (n int, err error) {
	if u.failure == nil {
		n, u.failure = u.to.Write(data)
	}
	return n, u.failure
}

func (b *bucket) write(ctx context.Context, key string, exclusive bool, fill func(io.Writer) error) error {
	uploading, abandon := context.WithCancel(ctx)
	defer abandon()
	w, err := b.blobs.NewWriter(uploading, b.object(key), &blob.WriterOptions{IfNotExist: exclusive})
	if err != nil {
		return b.explain(ctx, key, err)
	}
	file := &upload{to: w}
	err = fill(file)
	if err != nil || file.failure != nil {
		abandon()
		_ = w.Close() // Closing a cancelled writer discards the upload.
	} else {
		file.failure = w.Close()
	}
	if file.failure == nil {
		return err
	}
	if exclusive && answerIn(file.failure).provesTaken() {
		return fmt.Errorf("%s: %w", b.Locate(key), fs.ErrExist)
	}
	return b.explain(ctx, key, file.failure)
}

// download is a file on its way from a bucket.
type download struct {
	io.ReadCloser
	explain func(error) error
}

func (d download) Read(buffer []byte) (int, error) {
	n, err := d.ReadCloser.Read(buffer)
	if err == io.EOF { // A lost connection may wrap io.EOF, and is no end of the file.
		return n, io.EOF
	}
	return n, d.explain(err)
}

func (b *bucket) open(ctx context.Context, key string) (io.ReadCloser, error) {
	r, err := b.blobs.NewReader(ctx, b.object(key), nil)
	if err != nil {
		return nil, b.explainAbsence(ctx, key, err)
	}
	return download{r, func(err error) error { return b.explain(ctx, key, err) }}, nil
}

func (b *bucket) Exists(ctx context.Context, key string) (bool, error) {
	if b.object(key) == "" {
		return false, nil
	}
	_, err := b.blobs.Attributes(ctx, b.object(key))
	err = b.explainAbsence(ctx, key, err)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	}
	return err == nil, err
}

// List goes by pages, because gocloud's iterator ends with io.EOF, which a cut connection gives too.
func (b *bucket) List(ctx context.Context, folder string) ([]Entry, error) {
	var entries []Entry
	below := &blob.ListOptions{Prefix: strings.TrimPrefix(b.object(folder)+"/", "/")}
	for token := blob.FirstPageToken; len(token) > 0; {
		objects, next, err := b.blobs.ListPage(ctx, token, pageSize, below)
		if err != nil {
			return nil, b.explain(ctx, folder, err)
		}
		for _, object := range objects {
			if !strings.HasSuffix(object.Key, "/") {
				key := strings.TrimPrefix(object.Key, b.prefix+"/")
				entries = append(entries, Entry{Key: key, Size: object.Size, Modified: object.ModTime})
			}
		}
		token = next
	}
	return entries, nil
}

func (b *bucket) removeAll(ctx context.Context, key string) error {
	entries, err := b.List(ctx, key)
	if err != nil {
		return err
	}
	for _, entry := range append(entries, Entry{Key: key}) {
		err := b.explainAbsence(ctx, entry.Key, b.blobs.Delete(ctx, b.object(entry.Key)))
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}
