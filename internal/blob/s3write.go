package blob

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"net/http"
	"slices"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/aws-sdk-go-v2/service/s3/types"
)

// partSize is the most that one request uploads, and that a retry repeats.
const partSize = 16 << 20

func (b *s3Bucket) Create(ctx context.Context, name string, data []byte) error {
	err := b.put(ctx, name, data, aws.String("*"))
	if answerOf(err).StatusCode == http.StatusPreconditionFailed {
		return &fs.PathError{Op: "create", Path: b.Locate(name), Err: fs.ErrExist}
	}
	return b.explain(name, err)
}

func (b *s3Bucket) Replace(ctx context.Context, name string, data []byte) error {
	return b.explain(name, b.put(ctx, name, data, nil))
}

func (b *s3Bucket) Remove(ctx context.Context, name string) error {
	_, err := call(ctx, b, b.client.DeleteObject, func() *s3.DeleteObjectInput { return &s3.DeleteObjectInput{Bucket: &b.bucket, Key: b.key(name)} })
	if err = b.explain(name, err); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

func (b *s3Bucket) put(ctx context.Context, name string, data []byte, ifNoneMatch *string) error {
	if len(data) <= partSize {
		_, err := call(ctx, b, b.client.PutObject, func() *s3.PutObjectInput {
			return &s3.PutObjectInput{Bucket: &b.bucket, Key: b.key(name), Body: bytes.NewReader(data), IfNoneMatch: ifNoneMatch}
		})
		return err
	}
	upload, err := call(ctx, b, b.client.CreateMultipartUpload, func() *s3.CreateMultipartUploadInput {
		return &s3.CreateMultipartUploadInput{Bucket: &b.bucket, Key: b.key(name)}
	})
	if err != nil {
		return err
	}
	if err = b.putParts(ctx, name, data, upload.UploadId, ifNoneMatch); err != nil {
		// Parts left behind cost money, but their loss is no news beside err.
		last, cancel := context.WithTimeout(context.WithoutCancel(ctx), maxBackoff)
		defer cancel()
		_, _ = call(last, b, b.client.AbortMultipartUpload, func() *s3.AbortMultipartUploadInput {
			return &s3.AbortMultipartUploadInput{Bucket: &b.bucket, Key: b.key(name), UploadId: upload.UploadId}
		})
	}
	return err
}

func (b *s3Bucket) putParts(ctx context.Context, name string, data []byte, upload, ifNoneMatch *string) error {
	var parts []types.CompletedPart
	for part := range slices.Chunk(data, partSize) {
		number := aws.Int32(int32(len(parts) + 1))
		sent, err := call(ctx, b, b.client.UploadPart, func() *s3.UploadPartInput {
			return &s3.UploadPartInput{Bucket: &b.bucket, Key: b.key(name), UploadId: upload, PartNumber: number, Body: bytes.NewReader(part)}
		})
		if err != nil {
			return err
		}
		parts = append(parts, types.CompletedPart{ETag: sent.ETag, PartNumber: number})
	}
	_, err := call(ctx, b, b.client.CompleteMultipartUpload, func() *s3.CompleteMultipartUploadInput {
		return &s3.CompleteMultipartUploadInput{
			Bucket: &b.bucket, Key: b.key(name), UploadId: upload, IfNoneMatch: ifNoneMatch,
			MultipartUpload: &types.CompletedMultipartUpload{Parts: parts},
		}
	})
	return err
}
