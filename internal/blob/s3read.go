package blob

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/s3"
)

func (b *s3Bucket) Read(ctx context.Context, name string) ([]byte, error) {
	return readByCopy(ctx, b, name)
}

// Copy resumes a download that breaks off, as long as attempts make progress.
func (b *s3Bucket) Copy(ctx context.Context, w io.Writer, name string) (Info, error) {
	request := s3.GetObjectInput{Bucket: &b.bucket, Key: b.key(name)}
	var info Info
	for copied, fruitless := int64(0), 0; ; {
		object, err := call(ctx, b, b.client.GetObject, func() *s3.GetObjectInput { return &request })
		if err != nil {
			return Info{}, b.explain(name, err)
		}
		if copied == 0 {
			info = describe(name, object.ContentLength, object.LastModified, object.ETag)
		} else if object.ContentRange == nil || aws.ToString(object.ETag) != aws.ToString(request.IfMatch) {
			// Not every server honours Range and If-Match.
			return Info{}, errors.Join(b.unavailable(name, "the download broke off and cannot resume, or the object changed while it was read"), object.Body.Close())
		}
		body := newWatchedBody(object.Body)
		n, err := io.Copy(w, body)
		body.close()
		if copied += n; err == nil || body.err == nil { // done, or w has failed
			info.Size = copied
			return info, err
		}
		if fruitless++; n > 0 {
			fruitless = 0
		}
		if fruitless == maxAttempts || ctx.Err() != nil {
			return Info{}, cmp.Or(ctx.Err(), b.unavailable(name, err.Error()))
		}
		if copied > 0 {
			request.Range, request.IfMatch = aws.String(fmt.Sprintf("bytes=%d-", copied)), object.ETag
		}
	}
}

// watchedBody ends a download that stalls, and remembers why reading failed.
type watchedBody struct {
	body  io.ReadCloser
	timer *time.Timer
	err   error
}

func newWatchedBody(body io.ReadCloser) *watchedBody {
	return &watchedBody{body: body, timer: time.AfterFunc(patience, func() { _ = body.Close() })}
}

func (w *watchedBody) Read(p []byte) (int, error) {
	w.timer.Reset(patience)
	n, err := w.body.Read(p)
	if !errors.Is(err, io.EOF) {
		w.err = err
	}
	return n, err
}

func (w *watchedBody) close() {
	w.timer.Stop()
	_ = w.body.Close()
}
