package blob

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"strings"

	awshttp "github.com/aws/aws-sdk-go-v2/aws/transport/http"
	"github.com/aws/smithy-go"
)

// answerOf returns the response that led to err, which is empty if there was none.
func answerOf(err error) http.Response {
	if answer, ok := errors.AsType[*awshttp.ResponseError](err); ok && answer.Response != nil && answer.Response.Response != nil {
		return *answer.Response.Response
	}
	return http.Response{}
}

func (b *s3Bucket) unavailable(name, cause string) error {
	return fmt.Errorf("%s: %w (%s); check the network and the endpoint, then run the command again", b.Locate(name), ErrUnavailable, cause)
}

// explain turns the SDK's error into one line with a cure.
func (b *s3Bucket) explain(name string, err error) error {
	if err == nil || errors.Is(err, context.Canceled) {
		return err
	}
	status, code := answerOf(err).StatusCode, ""
	if api, ok := errors.AsType[smithy.APIError](err); ok {
		code = api.ErrorCode()
	}
	switch {
	case code == "NoSuchBucket":
		return fmt.Errorf("%s: there is no bucket %s; create it, or correct its name or the endpoint", b.Locate(name), b.bucket)
	case status == http.StatusNotFound:
		return &fs.PathError{Op: "open", Path: b.Locate(name), Err: fs.ErrNotExist}
	case status == http.StatusForbidden || status == http.StatusUnauthorized:
		return fmt.Errorf("%s: access is denied (%s); check the AWS credentials and the bucket's policy, or set anonymous: true for a public dataset",
			b.Locate(name), code)
	case strings.Contains(err.Error(), "get identity"):
		return fmt.Errorf("%s: no AWS credentials were found; set AWS_PROFILE, or AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or anonymous: true for a public dataset",
			b.Locate(name))
	case status == http.StatusPreconditionFailed:
		return b.unavailable(name, "the object changed while it was read")
	case status == 0 || status >= 500 || status == http.StatusConflict || status == http.StatusTooManyRequests:
		for errors.Unwrap(err) != nil {
			err = errors.Unwrap(err)
		}
		return b.unavailable(name, err.Error())
	}
	return fmt.Errorf("%s: %w", b.Locate(name), err)
}
