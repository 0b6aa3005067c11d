package program

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"sync"
	"time"

	"github.com/coalesce/coalesce/pkg/sampler"
)

// maxLine is far more than the longest answer takes.
const maxLine = 1 << 20

// A process is a running program. After any error it has been killed.
type process struct {
	*program
	greeting greeting
	cmd      *exec.Cmd
	input    io.Writer
	lines    chan string // closed when the output ends
	readErr  error       // why it ended, if not at its end
	stderr   tail

	cancel, wait func()
}

func (p *program) start(abandoned func() bool) (*process, error) {
	ctx, cancel := context.WithCancel(context.Background())
	c := &process{program: p, cmd: shell(ctx, p.command), lines: make(chan string)}
	c.cmd.Stderr, c.cmd.WaitDelay = &c.stderr, time.Second
	input, inputErr := c.cmd.StdinPipe()
	output, outputErr := c.cmd.StdoutPipe()
	if err := errors.Join(inputErr, outputErr, c.cmd.Start()); err != nil {
		cancel()
		return nil, fmt.Errorf("the program %s cannot be started: %w", p.name, err)
	}
	c.input, c.cancel = input, cancel
	c.wait = sync.OnceFunc(func() { _ = c.cmd.Wait() }) // Its ProcessState says how it ended.
	go c.scan(ctx, output)

	line, err := c.answer(abandoned)
	if err != nil {
		return nil, err
	}
	if c.greeting, err = parseGreeting(line); err != nil {
		return nil, c.fail("%v", err)
	}
	return c, nil
}

func (c *process) scan(ctx context.Context, output io.Reader) {
	defer close(c.lines)
	scanner := bufio.NewScanner(output)
	for scanner.Buffer(nil, maxLine); scanner.Scan(); {
		select {
		case c.lines <- scanner.Text():
		case <-ctx.Done():
			return
		}
	}
	c.readErr = scanner.Err()
}

func (c *process) kill() {
	c.cancel()
	c.wait()
}

// fail ends the process, and adds its last words to the reason.
func (c *process) fail(format string, args ...any) error {
	c.kill()
	reason := "the program " + c.name + " " + fmt.Sprintf(format, args...)
	if last := c.stderr.lastLine(); last != "" {
		reason += "; its last message was: " + last
	}
	return errors.New(reason)
}

// answer waits for a line. It counts ticks and not the clock, so that a worker
// which was frozen does not blame the program.
func (c *process) answer(abandoned func() bool) (string, error) {
	tick := min(c.timeout, 100*time.Millisecond)
	ticker := time.NewTicker(tick)
	defer ticker.Stop()
	for waited := time.Duration(0); waited < c.timeout; waited += tick {
		select {
		case line, open := <-c.lines:
			if open {
				return line, nil
			}
			if errors.Is(c.readErr, bufio.ErrTooLong) {
				return "", c.fail("wrote a line of more than %d bytes", maxLine)
			}
			// A crash closes the output a moment before it gives its exit status.
			defer time.AfterFunc(time.Second, c.cancel).Stop()
			c.wait()
			return "", c.fail("ended without an answer (%v)", c.cmd.ProcessState)
		case <-ticker.C:
			if abandoned() {
				c.kill()
				return "", context.Canceled
			}
		}
	}
	return "", c.fail("gave no answer within %v; it must flush its output after each line", c.timeout)
}

func (c *process) states(count int, abandoned func() bool) ([]int, error) {
	line, err := c.answer(abandoned)
	if err != nil {
		return nil, err
	}
	states, err := parseStates(line, count, c.greeting.states)
	if err != nil {
		return nil, c.fail("%v", err)
	}
	return states, nil
}

// ask sends commands. If the program has ended, or has stopped reading them, the
// wait for its answer finds that out.
func (c *process) ask(format string, args ...any) {
	defer time.AfterFunc(c.timeout, c.cancel).Stop()
	_, _ = fmt.Fprintf(c.input, format, args...)
}

// begin returns a new walk's first state and count more.
func (c *process) begin(seed uint64, from, count int, abandoned func() bool) ([]int, error) {
	if from == sampler.Anywhere {
		c.ask("start %d\nnext %d\n", seed, count)
	} else {
		c.ask("start %d %d\nnext %d\n", seed, from, count)
	}
	first, err := c.states(1, abandoned)
	if err != nil {
		return nil, err
	}
	if from != sampler.Anywhere && first[0] != from {
		return nil, c.fail("was told to start at state %d, and started at %d", from, first[0])
	}
	rest, err := c.states(count, abandoned)
	return append(first, rest...), err
}

func (c *process) next(count int, abandoned func() bool) ([]int, error) {
	c.ask("next %d\n", count)
	return c.states(count, abandoned)
}

// A tail keeps the end of what is written to it.
type tail struct{ text []byte }

func (t *tail) Write(data []byte) (int, error) {
	const most = 300
	t.text = append(t.text, data[max(len(data)-most, 0):]...)
	t.text = t.text[max(len(t.text)-most, 0):]
	return len(data), nil
}

func (t *tail) lastLine() string {
	text := strings.TrimSpace(strings.ToValidUTF8(string(t.text), ""))
	return text[strings.LastIndexByte(text, '\n')+1:]
}
