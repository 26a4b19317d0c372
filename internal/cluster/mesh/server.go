// Package mesh connects the nodes of a job, over gRPC with TLS.
//
// They form a tree. In each round a node sends its parent one offer, merged of its own and its
// children's, and gets back what the root has made of all offers. Nobody waits for a slow child.
// A parent is any node with a lower number that answers, so the tree needs no agreement: a node
// that finds none is a root, and goes on looking.
//
// An embedded NATS server would be about as fast as gRPC, but adds more to the binary and to every start.
package mesh

import (
	"context"
	"crypto/rand"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/status"

	"github.com/psat/psat/internal/cluster/bridge"
)

const (
	service      = "psat.Node"
	greetMethod  = "Greet"
	tradeMethod  = "Trade"
	finishMethod = "Finish"

	maxHeaderBytes = 1 << 13
	// A node sends its children away when it has made no round for so long, or so many words wait for one.
	stalledAfter  = 10 * time.Second
	maxInboxWords = 16 * bridge.MaxWords
	// maxHistoryWords is how much of the last batches is kept for the children.
	maxHistoryWords = bridge.MaxWords
)

// Options configure Listen.
type Options struct {
	Identity
	// Address may have port 0, for any that is free.
	Address netip.AddrPort
	// Aloof is for a node that will make no rounds.
	Aloof bool
	// Finished is called when another node says that the job has its answer.
	Finished func()
	// Log is called from any goroutine.
	Log func(line string)
}

// Node is one end of the mesh.
type Node struct {
	Options
	token  string
	server *grpc.Server
	served chan struct{}
	bridge atomic.Pointer[bridge.Bridge] // nil before Run
	parent atomic.Pointer[Peer]          // nil for a root

	mu         sync.Mutex // guards the rest
	lastRound  time.Time
	inbox      []*Message // from the children
	inboxWords int
	history    []bridge.Batch // the last that went down
	forgotten  int            // how many went before those
}

// Listen opens the port, until Close.
func Listen(opts Options) (*Node, error) {
	config, err := opts.tlsConfig()
	if err != nil {
		return nil, err
	}
	listener, err := net.ListenTCP("tcp", net.TCPAddrFromAddrPort(opts.Address))
	if err != nil {
		return nil, err
	}
	n := &Node{Options: opts, token: rand.Text(), served: make(chan struct{}), lastRound: time.Now()}
	n.Address = netip.AddrPortFrom(opts.Address.Addr(), listener.Addr().(*net.TCPAddr).AddrPort().Port())
	n.server = grpc.NewServer(
		grpc.Creds(credentials.NewTLS(config)), grpc.ForceServerCodec(codec{opts.Vars}), grpc.ConnectionTimeout(callTimeout),
		grpc.MaxRecvMsgSize(MaxBytes), grpc.MaxHeaderListSize(maxHeaderBytes), grpc.MaxConcurrentStreams(2),
		grpc.KeepaliveParams(keepalive.ServerParameters{Time: time.Minute}), grpc.WaitForHandlers(true))
	n.server.RegisterService(&grpc.ServiceDesc{ServiceName: service, Methods: []grpc.MethodDesc{
		n.method(greetMethod, n.greet), n.method(tradeMethod, n.trade), n.method(finishMethod, n.finish),
	}}, nil)
	go func() {
		defer close(n.served)
		_ = n.server.Serve(listener) // if that fails, the children find another parent
	}()
	return n, nil
}

// Close closes the port and all connections to it.
func (n *Node) Close() {
	n.server.Stop()
	<-n.served
}

// Peer returns how others reach the node.
func (n *Node) Peer(number bridge.Node) Peer { return Peer{number, n.Address, n.token} }

// Parent returns nil for a root.
func (n *Node) Parent() *Peer { return n.parent.Load() }

// method reads no message before it has admitted the caller.
func (n *Node) method(name string, serve func(*Message) (*Message, error)) grpc.MethodDesc {
	return grpc.MethodDesc{MethodName: name, Handler: func(_ any, ctx context.Context, decode func(any) error, _ grpc.UnaryServerInterceptor) (any, error) {
		if err := n.admit(ctx, n.token); err != nil {
			if status.Code(err) == codeRefused {
				n.Log(status.Convert(err).Message())
			}
			return nil, err
		}
		request := new(Message)
		if err := decode(request); err != nil {
			n.Log("dropped a message: " + status.Convert(err).Message())
			return nil, err
		}
		return serve(request)
	}}
}

func (n *Node) finish(*Message) (*Message, error) {
	n.Finished()
	return new(Message), nil
}

func (n *Node) greet(*Message) (*Message, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	return new(Message), n.checkRounds()
}

// checkRounds is called with the lock.
func (n *Node) checkRounds() error {
	if n.Aloof || time.Since(n.lastRound) > stalledAfter || n.inboxWords > maxInboxWords {
		return status.Error(codeBusy, "it makes no rounds")
	}
	return nil
}

func (n *Node) trade(request *Message) (*Message, error) {
	reply := &Message{FactCursor: request.FactCursor}
	if b := n.bridge.Load(); b != nil {
		reply.Facts, reply.FactCursor = b.Facts(request.FactCursor)
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	if err := n.checkRounds(); err != nil {
		return nil, err
	}
	const wordsPerBatch = 32 // so that empty ones count too
	n.inbox, n.inboxWords = append(n.inbox, request), n.inboxWords+wordsPerBatch+request.Facts.Words()
	for i := range request.Batches {
		n.inboxWords += wordsPerBatch + request.Batches[i].Words()
	}
	reply.Batches = n.history[min(max(request.BatchCursor-n.forgotten, 0), len(n.history)):]
	reply.BatchCursor = n.forgotten + len(n.history)
	return reply, nil
}

// takeInbox starts a round.
func (n *Node) takeInbox() (inbox []*Message) {
	n.mu.Lock()
	defer n.mu.Unlock()
	inbox, n.inbox, n.inboxWords, n.lastRound = n.inbox, nil, 0, time.Now()
	return inbox
}

// passDown keeps a batch for the children.
func (n *Node) passDown(batch bridge.Batch) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.history = append(n.history, batch)
	words := 0
	for i := range n.history {
		words += n.history[i].Words()
	}
	for len(n.history) > maxBatches || words > maxHistoryWords && len(n.history) > 1 {
		words -= n.history[0].Words()
		n.history, n.forgotten = n.history[1:], n.forgotten+1
	}
}
