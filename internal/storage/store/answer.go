package store

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"cloud.google.com/go/storage"
	"github.com/Azure/azure-sdk-for-go/sdk/azcore"
	"github.com/aws/smithy-go"
	smithyhttp "github.com/aws/smithy-go/transport/http"
	"google.golang.org/api/googleapi"

	"github.com/matchaudit/matchaudit/internal/fault"
)

// ErrNoBucket marks a URL whose bucket does not exist.
var ErrNoBucket = fault.Permanent("the bucket does not exist")

// answer is a server's own reply to a request that failed. Its zero value means that there was none.
//
// gocloud's error codes are no evidence. It gives NotFound for a missing bucket, a 403 on GCS, a failed
// host look-up on Azure, and any S3 error whose text holds "301", even in a port or a request's id.
type answer struct {
	status int
	code   string
}

func answerIn(err error) answer {
	if response, ok := errors.AsType[*smithyhttp.ResponseError](err); ok {
		if refusal, ok := errors.AsType[smithy.APIError](err); ok {
			return answer{response.HTTPStatusCode(), refusal.ErrorCode()}
		}
	}
	if response, ok := errors.AsType[*azcore.ResponseError](err); ok {
		return answer{response.StatusCode, response.ErrorCode}
	}
	if errors.Is(err, storage.ErrBucketNotExist) {
		return answer{http.StatusNotFound, "NoSuchBucket"}
	}
	if errors.Is(err, storage.ErrObjectNotExist) {
		return answer{status: http.StatusNotFound}
	}
	if response, ok := errors.AsType[*googleapi.Error](err); ok {
		return answer{status: response.Code}
	}
	return answer{}
}

func (a answer) String() string { return strings.TrimSpace(fmt.Sprint("HTTP ", a.status, " ", a.code)) }

func (a answer) is(codes ...string) bool { return slices.Contains(codes, a.code) }

// provesAbsent reports whether the server says that the bucket is there and the file is not.
func (a answer) provesAbsent() bool { return a.is("NoSuchKey", "BlobNotFound") }

// provesTaken reports whether a write was refused because the file is there.
func (a answer) provesTaken() bool {
	return a.status == http.StatusPreconditionFailed || a.is("BlobAlreadyExists")
}

// causeOf words a client's error, and marks it as permanent where it is. It does not wrap the error,
// which may hold a signed URL, and whose io.EOF from a cut connection could pass for the end of a file.
func causeOf(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if _, untrusted := errors.AsType[*tls.CertificateVerificationError](err); untrusted {
		return fault.Permanent("the server's TLS certificate is not trusted, or is for another host")
	}
	switch a := answerIn(err); {
	case a.status == 0:
		return errors.New("the request failed or was cut off: " + withoutSecrets(err.Error()))
	case a.is("NoSuchBucket", "ContainerNotFound", "InvalidBucketName"):
		return fmt.Errorf("%w (%s)", ErrNoBucket, a)
	case a.status == http.StatusMovedPermanently || a.is("AuthorizationHeaderMalformed", "IllegalLocationConstraintException"):
		return fault.Permanent("the bucket is in another region: correct `region` in its URL (%s)", a)
	case a.is("RequestTimeTooSkewed"):
		return fault.Permanent("this machine's clock is too far from the server's (%s)", a)
	case a.status == http.StatusUnauthorized || a.status == http.StatusForbidden || a.is("InvalidToken"):
		return fault.Permanent("the server refused the credentials, or they lack a permission (%s)", a)
	case a.status == http.StatusNotImplemented || a.status == http.StatusMethodNotAllowed:
		return fault.Permanent("the server does not support the request (%s)", a)
	case a.is("InvalidObjectState", "BlobArchived"):
		return fault.Permanent("the file is archived: restore it (%s)", a)
	default:
		return fmt.Errorf("the server answered %s", a)
	}
}

var (
	urlLogin = regexp.MustCompile(`://[^/\s"]*@`)
	urlQuery = regexp.MustCompile(`\?[^\s"]+`)
)

// withoutSecrets drops the login and the query of every URL in a text.
func withoutSecrets(text string) string {
	return urlLogin.ReplaceAllString(urlQuery.ReplaceAllString(text, ""), "://")
}
