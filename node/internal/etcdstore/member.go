package etcdstore

import (
	"context"
	"crypto/tls"
	"errors"
	"math"
	"sync"
	"time"

	pb "go.etcd.io/etcd/api/v3/etcdserverpb"
	"go.etcd.io/etcd/api/v3/v3rpc/rpctypes"
	clientv3 "go.etcd.io/etcd/client/v3"
	"go.uber.org/zap"
	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/metadata"
)

// member is a connection to one member of etcd. A client of them all would send every third request to one that is frozen.
type member struct {
	address string
	client  *clientv3.Client
	// kv fails at once, and with the cause, while there is no connection. The client's own would wait.
	kv clientv3.KV

	user, password string
	// The client could sign in by itself, but only as it is made, when etcd may be away.
	mutex    sync.Mutex
	token    string
	signedIn bool
}

func dialMember(address string, security *tls.Config, user, password string) (*member, error) {
	scheme := "http://"
	if security != nil {
		scheme = "https://"
	}
	client, err := clientv3.New(clientv3.Config{
		Endpoints: []string{scheme + address}, TLS: security, Logger: zap.NewNop(), MaxUnaryRetries: 1,
		DialKeepAliveTime: 10 * time.Second, DialKeepAliveTimeout: 3 * time.Second,
		DialOptions: []grpc.DialOption{
			grpc.WithNoProxy(),
			grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(math.MaxInt32)),
			// By default it would take up to two minutes to notice that a member is back.
			grpc.WithConnectParams(grpc.ConnectParams{
				Backoff:           backoff.Config{BaseDelay: 50 * time.Millisecond, Multiplier: 1.6, Jitter: 0.2, MaxDelay: 500 * time.Millisecond},
				MinConnectTimeout: 3 * time.Second,
			}),
		},
	})
	if err != nil {
		return nil, err
	}
	kv := clientv3.NewKVFromKVClient(pb.NewKVClient(client.ActiveConnection()), nil)
	return &member{address: address, client: client, kv: kv, user: user, password: password}, nil
}

// authorize returns the context for a request. A member that is cut off from the others refuses such a one at once.
func (m *member) authorize(ctx context.Context) (context.Context, error) {
	ctx = clientv3.WithRequireLeader(ctx)
	if m.user == "" {
		return ctx, nil
	}
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if !m.signedIn {
		// A password is slow to check, so this outlives a request that another member has answered.
		patient, cancel := context.WithTimeout(context.WithoutCancel(ctx), bulky.deadline)
		defer cancel()
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		answer, err := pb.NewAuthClient(m.client.ActiveConnection()).Authenticate(patient, &pb.AuthenticateRequest{Name: m.user, Password: m.password})
		if err = rpctypes.Error(err); err != nil && !errors.Is(err, rpctypes.ErrAuthNotEnabled) {
			return nil, err
		}
		m.token, m.signedIn = answer.GetToken(), true
	}
	if m.token == "" {
		return ctx, nil
	}
	return metadata.AppendToOutgoingContext(ctx, rpctypes.TokenFieldNameGRPC, m.token), nil
}

// signOut reports whether an error says that the user must sign in again, and sees to that.
func (m *member) signOut(err error) bool {
	if m.user == "" || !isAny(err, rpctypes.ErrInvalidAuthToken, rpctypes.ErrAuthOldRevision, rpctypes.ErrUserEmpty) {
		return false
	}
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.signedIn = false
	return true
}

func isAny(err error, targets ...error) bool {
	for _, target := range targets {
		if errors.Is(err, target) {
			return true
		}
	}
	return false
}
