package blob

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"net/url"
	"path"
	"strings"
	"sync/atomic"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/aws/ratelimit"
	"github.com/aws/aws-sdk-go-v2/aws/retry"
	awshttp "github.com/aws/aws-sdk-go-v2/aws/transport/http"
	"github.com/aws/aws-sdk-go-v2/config"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/smithy-go/logging"
)

const (
	defaultRegion = "us-east-1"
	maxAttempts   = 6
	// patience is how long a server may stay silent, before an answer or within one.
	patience = time.Minute
)

// maxBackoff is a variable so that tests of retries need not wait.
var maxBackoff = 4 * time.Second

type s3Bucket struct {
	client         *s3.Client
	bucket, prefix string
	// region is where S3 has said that the bucket is, if not where it was sought.
	region atomic.Pointer[string]
}

func openS3(ctx context.Context, location string, access Access) (Bucket, error) {
	rest, ok := strings.CutPrefix(location, "s3://")
	bucket, prefix, _ := strings.Cut(rest, "/")
	if !ok || bucket == "" || strings.ContainsAny(bucket, "@:") {
		return nil, errors.New("this is neither a folder nor of the form s3://BUCKET/PREFIX")
	}
	if endpoint, err := url.Parse(access.Endpoint); access.Endpoint != "" && (err != nil || endpoint.Host == "" || endpoint.User != nil) {
		return nil, errors.New("the endpoint must be a URL such as https://s3.example.org, with no credentials in it")
	}

	options := []func(*config.LoadOptions) error{
		config.WithRegion(access.Region),
		config.WithSharedConfigProfile(access.Profile),
		config.WithLogger(logging.Nop{}),
		config.WithHTTPClient(awshttp.NewBuildableClient().WithTransportOptions(func(t *http.Transport) {
			t.ResponseHeaderTimeout, t.MaxIdleConnsPerHost = patience, 32
		})),
	}
	if access.Anonymous {
		options = append(options, config.WithCredentialsProvider(aws.AnonymousCredentials{}))
	}
	settings, err := config.LoadDefaultConfig(ctx, options...)
	if err != nil {
		return nil, fmt.Errorf("%w; check the AWS profile and variables", err)
	}
	client := s3.NewFromConfig(settings, func(o *s3.Options) {
		o.Region = cmp.Or(o.Region, defaultRegion)
		if access.Endpoint != "" {
			o.BaseEndpoint = &access.Endpoint
		}
		// Other vendors have neither a host name for each bucket nor the newer checksums.
		o.UsePathStyle = o.BaseEndpoint != nil
		o.RequestChecksumCalculation = aws.RequestChecksumCalculationWhenRequired
		o.ResponseChecksumValidation = aws.ResponseChecksumValidationWhenRequired
		o.Retryer = retry.NewStandard(func(r *retry.StandardOptions) {
			r.MaxAttempts, r.MaxBackoff, r.RateLimiter = maxAttempts, maxBackoff, ratelimit.None
			// 409 answers the loser of two conditional writes at the same instant.
			r.Retryables = append(r.Retryables, retry.RetryableHTTPStatusCode{Codes: map[int]struct{}{http.StatusConflict: {}}})
		})
	})
	return &s3Bucket{client: client, bucket: bucket, prefix: strings.Trim(prefix, "/")}, nil
}

func (b *s3Bucket) key(name string) *string { return aws.String(strings.Trim(b.prefix+"/"+name, "/")) }

func (b *s3Bucket) Locate(name string) string {
	return strings.TrimSuffix("s3://"+b.bucket+"/"+*b.key(name), "/")
}

// call makes a request, and makes it again in the bucket's own region if S3 names another.
func call[In, Out any](ctx context.Context, b *s3Bucket, request func(context.Context, In, ...func(*s3.Options)) (Out, error), in func() In) (Out, error) {
	inRegion := func(o *s3.Options) {
		if region := b.region.Load(); region != nil {
			o.Region = *region
		}
	}
	out, err := request(ctx, in(), inRegion)
	answer := answerOf(err)
	region := answer.Header.Get("X-Amz-Bucket-Region")
	if region != "" && (answer.StatusCode == http.StatusMovedPermanently || answer.StatusCode == http.StatusBadRequest) {
		b.region.Store(&region)
		return request(ctx, in(), inRegion)
	}
	return out, err
}

func (b *s3Bucket) Stat(ctx context.Context, name string) (Info, error) {
	head, err := call(ctx, b, b.client.HeadObject, func() *s3.HeadObjectInput { return &s3.HeadObjectInput{Bucket: &b.bucket, Key: b.key(name)} })
	if err != nil {
		return Info{}, b.explain(name, err)
	}
	return describe(name, head.ContentLength, head.LastModified, head.ETag), nil
}

func (b *s3Bucket) Size(ctx context.Context, name string) (int64, error) {
	info, err := b.Stat(ctx, name)
	return info.Size, err
}

// describe uses the ETag only to notice a change: it is no hash of the content.
func describe(name string, size *int64, modified *time.Time, etag *string) Info {
	info := Info{Name: name, Size: aws.ToInt64(size), Modified: aws.ToTime(modified)}
	if tag := strings.Trim(aws.ToString(etag), `"`); tag != "" {
		info.Stamp = fmt.Sprint(info.Size, " ", tag)
	}
	return info
}

func (b *s3Bucket) List(ctx context.Context, dir string, depth int) ([]Info, error) {
	prefix := strings.TrimPrefix(*b.key(dir)+"/", "/")
	request := s3.ListObjectsV2Input{Bucket: &b.bucket, Prefix: &prefix}
	if depth == 1 {
		request.Delimiter = aws.String("/")
	}
	var files []Info
	for {
		page, err := call(ctx, b, b.client.ListObjectsV2, func() *s3.ListObjectsV2Input { return &request })
		if err != nil {
			return nil, b.explain(dir, err)
		}
		for _, object := range page.Contents {
			// A key is any text: some stand for folders, and some hold "..".
			if name := strings.TrimPrefix(aws.ToString(object.Key), prefix); fs.ValidPath(name) && visible(name, depth) {
				files = append(files, describe(path.Join(dir, name), object.Size, object.LastModified, object.ETag))
			}
		}
		if request.ContinuationToken = page.NextContinuationToken; !aws.ToBool(page.IsTruncated) || request.ContinuationToken == nil {
			return sortByName(files), nil
		}
	}
}
