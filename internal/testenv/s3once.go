package testenv

import (
	"context"
	"errors"
	"net/url"
	"strings"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"gocloud.dev/blob"
	"gocloud.dev/blob/s3blob"
)

// onceScheme opens S3 with a client that does not retry, for which gocloud has no setting.
const onceScheme = "s3once"

func init() { blob.DefaultURLMux().RegisterBucket(onceScheme, onceOpener{}) }

// WithoutRetries returns an s3:// URL for this process whose requests are made once.
// The client's own retries hide most faults, and wait for seconds.
func WithoutRetries(location string) string { return onceScheme + strings.TrimPrefix(location, "s3") }

type onceOpener struct{}

func (onceOpener) OpenBucketURL(ctx context.Context, address *url.URL) (*blob.Bucket, error) {
	usual, err := new(s3blob.URLOpener).OpenBucketURL(ctx, address)
	if err != nil {
		return nil, err
	}
	defer usual.Close()
	var client *s3.Client
	if !usual.As(&client) {
		return nil, errors.New("the bucket has no S3 client")
	}
	options := client.Options()
	options.Retryer = aws.NopRetryer{}
	return s3blob.OpenBucket(ctx, s3.New(options), address.Host, &s3blob.Options{RequestChecksumCalculation: options.RequestChecksumCalculation})
}
