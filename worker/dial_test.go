package worker_test

import (
	"context"
	"net"
	"sync/atomic"
	"testing"

	"github.com/sleepfold/sleepfold/internal/testenv"
	"github.com/sleepfold/sleepfold/worker"
	"go.temporal.io/api/workflowservice/v1"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// startingServer refuses its first calls, as Temporal's frontend does.
type startingServer struct {
	workflowservice.UnimplementedWorkflowServiceServer
	calls atomic.Int32
}

func (s *startingServer) GetSystemInfo(context.Context, *workflowservice.GetSystemInfoRequest) (*workflowservice.GetSystemInfoResponse, error) {
	if s.calls.Add(1) <= 3 {
		return nil, status.Error(codes.Unavailable, "Frontend is not healthy yet")
	}
	return new(workflowservice.GetSystemInfoResponse), nil
}

func (*startingServer) DescribeNamespace(context.Context, *workflowservice.DescribeNamespaceRequest) (*workflowservice.DescribeNamespaceResponse, error) {
	return new(workflowservice.DescribeNamespaceResponse), nil
}

func TestDialWaitsForAServerThatIsStarting(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	testenv.Must(t, err)
	server, frontend := grpc.NewServer(), new(startingServer)
	workflowservice.RegisterWorkflowServiceServer(server, frontend)
	go func() { _ = server.Serve(listener) }()
	defer server.Stop()

	cluster, err := worker.Dial(t.Context(), worker.Connection{Address: listener.Addr().String()})
	testenv.Must(t, err)
	if cluster.Close(); frontend.calls.Load() != 4 {
		t.Errorf("connected after %d calls", frontend.calls.Load())
	}
}
