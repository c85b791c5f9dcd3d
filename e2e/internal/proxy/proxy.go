// Package proxy relays connections on loopback, so that a test can stall and cut them.
package proxy

import (
	"context"
	"net"
	"sync"
	"testing"
)

// Direction is one of the two ways that bytes go.
type Direction int

// The directions.
const (
	Requests Direction = iota
	Replies
)

// Proxy listens on a port of its own for as long as the test lasts. Its methods are safe for concurrent use.
type Proxy struct {
	listener net.Listener

	mu               sync.Mutex
	network, address string
	links            map[*link]bool
	stalls           [2]chan struct{} // by Direction; closed, and then nil, when a stall ends
	held             int
}

type link struct{ client, server net.Conn }

// Start returns a proxy that hangs up on everyone until it is given a Target.
func Start(t testing.TB) *Proxy {
	t.Helper()
	listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	p := &Proxy{listener: listener, links: map[*link]bool{}}
	t.Cleanup(func() {
		_ = listener.Close()
		p.Target("", "")
		p.Cut()
		p.Resume()
	})
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			go p.relay(client)
		}
	}()
	return p
}

// Address is the HOST:PORT that the proxy listens on.
func (p *Proxy) Address() string { return p.listener.Addr().String() }

// Target sets where new connections go. Clear it before that server ends, since its port may pass to a stranger.
func (p *Proxy) Target(network, address string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.network, p.address = network, address
}

// Stall holds bytes back until Resume, on old and new connections alike. They then arrive late, even if their sender has gone.
func (p *Proxy) Stall(directions ...Direction) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.held = 0
	for _, d := range directions {
		if p.stalls[d] == nil {
			p.stalls[d] = make(chan struct{})
		}
	}
}

// Held counts the bytes that the latest stall has stopped.
func (p *Proxy) Held() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.held
}

// Resume ends a stall.
func (p *Proxy) Resume() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for d, stall := range p.stalls {
		if stall != nil {
			close(stall)
			p.stalls[d] = nil
		}
	}
}

// Cut closes every connection. What a stall holds is lost.
func (p *Proxy) Cut() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for l := range p.links {
		l.close()
	}
}

func (l *link) close() {
	_ = l.client.Close()
	_ = l.server.Close()
}

func (p *Proxy) relay(client net.Conn) {
	l := p.connect(client)
	if l == nil {
		_ = client.Close()
		return
	}
	var pumps sync.WaitGroup
	pumps.Go(func() { p.pump(l, Requests, l.client, l.server) })
	p.pump(l, Replies, l.server, l.client)
	pumps.Wait()
	p.mu.Lock()
	defer p.mu.Unlock()
	delete(p.links, l)
}

// connect dials under the lock, so that no connection goes to a target that was cleared.
func (p *Proxy) connect(client net.Conn) *link {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.address == "" {
		return nil
	}
	server, err := new(net.Dialer).DialContext(context.Background(), p.network, p.address)
	if err != nil {
		return nil
	}
	l := &link{client: client, server: server}
	p.links[l] = true
	return l
}

// pump copies one direction. A stall holds back the end of a connection too.
func (p *Proxy) pump(l *link, d Direction, from, to net.Conn) {
	defer l.close()
	for buffer := make([]byte, 16<<10); ; {
		n, err := from.Read(buffer)
		if stall := p.stallOf(d, n); stall != nil {
			<-stall
		}
		if _, failed := to.Write(buffer[:n]); failed != nil || err != nil {
			return
		}
	}
}

func (p *Proxy) stallOf(d Direction, bytes int) <-chan struct{} {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.stalls[d] != nil {
		p.held += bytes
	}
	return p.stalls[d]
}
