package solver

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"runtime"
	"strings"
	"sync"
	"time"
)

// Names lists the solvers that a Pool can run; the first is the default.
var Names = []string{"z3", "cvc5"}

// DefaultMemoryMB caps a solver process.
const DefaultMemoryMB = 2048

// startingTime is allowed beyond a query's timeout, for a process to start.
const startingTime = 200 * time.Millisecond

// A Config chooses a solver.
type Config struct {
	Name     string // one of Names; empty for the default
	Path     string // the program, if it is not Name on the PATH
	Seed     int
	MemoryMB int // 0 for the default
}

// A Status is a solver's answer.
type Status int

// The answers. Unknown also stands for a solver that crashed, hung or complained.
const (
	Unknown Status = iota
	Sat
	Unsat
)

// A Query asks whether facts can hold together.
type Query struct {
	Facts []*Term
	// Show lists variables whose values a Sat answer should give. A truth value is given as 0 or 1.
	Show []*Term
	// Budget bounds the work in Z3's resource units, which count alike on any machine and under any
	// load; 0 stands for none. Timeout is the backstop.
	Budget  int
	Timeout time.Duration
	// Fresh resets the solver first, which is slower but lets it choose tactics to suit the facts.
	Fresh bool
}

// An Answer is the outcome of a Query.
type Answer struct {
	Status Status
	Values []int64 // of the query's Show, if they could be read
	Reason string  // for Unknown
}

// Script is the query's declarations and assertions.
func (q Query) Script() string {
	var w Writer
	w.Declare(q.Show...)
	w.Assert(q.Facts...)
	return w.String()
}

// A MissingError says that the solver is not installed.
type MissingError struct{ Name string }

func (e *MissingError) Error() string { return fmt.Sprintf("the solver %s is not on the PATH", e.Name) }

// A Pool keeps a solver process warm for each core. It is safe for concurrent use.
type Pool struct {
	config Config
	slots  chan struct{}

	mu     sync.Mutex
	idle   []*process
	closed bool
}

// NewPool makes a pool, which starts its processes when they are first needed.
func NewPool(config Config) *Pool {
	if config.Name == "" {
		config.Name = Names[0]
	}
	if config.Path == "" {
		config.Path = config.Name
	}
	if config.MemoryMB == 0 {
		config.MemoryMB = DefaultMemoryMB
	}
	return &Pool{config: config, slots: make(chan struct{}, runtime.GOMAXPROCS(0))}
}

// Name is the solver's.
func (p *Pool) Name() string { return p.config.Name }

// Width is the number of queries that can run at once.
func (p *Pool) Width() int { return cap(p.slots) }

// Available gives a *MissingError if the solver cannot be found.
func (p *Pool) Available() error {
	if _, err := exec.LookPath(p.config.Path); err != nil {
		return &MissingError{p.config.Name}
	}
	return nil
}

// Check decides a query. The error is ctx's, or says that the solver could not be started.
func (p *Pool) Check(ctx context.Context, q Query) (Answer, error) {
	script := q.Script()
	select {
	case p.slots <- struct{}{}:
		defer func() { <-p.slots }()
	case <-ctx.Done():
		return Answer{}, ctx.Err()
	}
	limited, cancel := context.WithTimeout(ctx, q.Timeout+startingTime)
	defer cancel()
	var answer Answer
	var trouble error
	for try := range tries(q, len(script)) {
		proc, err := p.take()
		if err != nil {
			return Answer{}, err
		}
		spared := context.AfterFunc(limited, proc.kill)
		if answer, trouble = proc.check(script, q.Show, try); spared() && trouble == nil {
			p.keep(proc)
			return answer, nil
		}
		// A Z3 that was interrupted can fail on later commands, so it is replaced.
		if proc.stop(); !errors.Is(trouble, errGaveUp) || limited.Err() != nil {
			break
		}
	}
	switch {
	case ctx.Err() != nil:
		return Answer{}, ctx.Err()
	case limited.Err() != nil:
		return Answer{Reason: fmt.Sprintf("%s gave no answer in %v", p.config.Name, q.Timeout)}, nil
	}
	return Answer{Reason: strings.TrimSpace(fmt.Sprintf("%s %v", p.config.Name, trouble))}, nil
}

func (p *Pool) take() (*process, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed {
		return nil, errors.New("the solver pool is closed")
	}
	if last := len(p.idle) - 1; last >= 0 {
		proc := p.idle[last]
		p.idle = p.idle[:last]
		return proc, nil
	}
	if err := p.Available(); err != nil {
		return nil, err
	}
	return start(p.config)
}

func (p *Pool) keep(proc *process) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed {
		proc.stop()
		return
	}
	p.idle = append(p.idle, proc)
}

// Close ends the processes. A query that is running ends its own when it is done or cancelled.
func (p *Pool) Close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, proc := range p.idle {
		proc.stop()
	}
	p.idle, p.closed = nil, true
}
