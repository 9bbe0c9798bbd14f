//go:build linux

package main

import (
	"bufio"
	"context"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

const (
	mib          = 1 << 20
	pollInterval = 100 * time.Millisecond
	// patience bounds each wait. It is no target: a run that needs it has failed.
	patience = 10 * time.Minute
	logTail  = 2000 // bytes shown of a daemon that has died
)

// A daemon is a running pced with default settings.
type daemon struct {
	pcep, http, bgp netip.AddrPort

	process *os.Process
	dir     string
	ended   chan struct{}
	cause   error // of its end; set before ended is closed
}

// startDaemon runs the binary until it is healthy. Flags returns further
// arguments, once the addresses are known.
func startDaemon(ctx context.Context, o *options, flags func(*daemon) []string) (*daemon, error) {
	d := &daemon{ended: make(chan struct{})}
	err := choosePorts(&d.pcep, &d.http, &d.bgp)
	if err != nil {
		return nil, err
	}
	if d.dir, err = os.MkdirTemp("", "pced-load"); err != nil {
		return nil, err
	}
	args := []string{"serve", "--pcep-listen", d.pcep.String(), "--http-listen", d.http.String(), "--state-dir", d.dir}
	if err := d.launch(exec.Command(o.binary, append(args, flags(d)...)...), o.capMiB); err != nil {
		os.RemoveAll(d.dir)
		return nil, err
	}
	err = d.await(ctx, "its start", func() (bool, error) {
		_, err := d.metrics(ctx)
		return err == nil, nil
	})
	if err != nil {
		d.stop()
		return nil, err
	}
	return d, nil
}

func choosePorts(addrs ...*netip.AddrPort) error {
	for _, addr := range addrs {
		l, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
		if err != nil {
			return err
		}
		defer l.Close() // held until all differ
		*addr = netip.MustParseAddrPort(l.Addr().String())
	}
	return nil
}

func (d *daemon) launch(cmd *exec.Cmd, capMiB float64) error {
	log, err := os.Create(filepath.Join(d.dir, "log"))
	if err != nil {
		return err
	}
	defer log.Close()
	cmd.Stderr, cmd.SysProcAttr = log, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	if err := cmd.Start(); err != nil {
		return err
	}
	d.process = cmd.Process
	exited := make(chan error, 1)
	go func() { exited <- cmd.Wait() }()
	go func() {
		defer close(d.ended)
		d.cause = d.supervise(exited, capMiB, log.Name())
	}()
	return nil
}

// supervise returns why the daemon has ended, and ends it if it passes the cap.
func (d *daemon) supervise(exited <-chan error, capMiB float64, log string) error {
	for tick := time.Tick(pollInterval); ; {
		select {
		case err := <-exited:
			text, _ := os.ReadFile(log) // the exit is news enough
			return fmt.Errorf("the daemon has exited (%w): %q", err, text[max(0, len(text)-logTail):])
		case <-tick:
			if peak, err := d.peakMiB(); err == nil && peak > capMiB {
				_ = d.process.Kill() // it may just have exited
				return fmt.Errorf("the daemon passed the cap of %.0f MiB: %w", capMiB, <-exited)
			}
		}
	}
}

func (d *daemon) stop() {
	_ = d.process.Kill() // it may have exited
	<-d.ended
	os.RemoveAll(d.dir)
}

// await polls until done holds or fails, or the daemon ends.
func (d *daemon) await(ctx context.Context, what string, done func() (bool, error)) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	for {
		ok, err := done()
		if ok && err == nil {
			return nil
		}
		select {
		case <-d.ended:
			err = d.cause
		case <-ctx.Done():
			err = context.Cause(ctx)
		case <-time.After(pollInterval):
		}
		if err != nil {
			return fmt.Errorf("waiting for %s: %w", what, err)
		}
	}
}

// peakMiB returns the most memory that the daemon has had resident.
func (d *daemon) peakMiB() (float64, error) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", d.process.Pid))
	if err != nil {
		return 0, err
	}
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	var kib float64
	if _, err := fmt.Sscan(rest, &kib); err != nil {
		return 0, fmt.Errorf("reading the daemon's VmHWM: %w", err)
	}
	return kib / 1024, nil
}

// cpuTime returns the user and system time of a process, from the clock that
// clock_getcpuclockid(3) would name.
func cpuTime(pid int) (time.Duration, error) {
	const scheduled = 2
	var t unix.Timespec
	if err := unix.ClockGettime(int32(^pid<<3|scheduled), &t); err != nil {
		return 0, fmt.Errorf("reading the CPU time of process %d: %w", pid, err)
	}
	return time.Duration(t.Nano()), nil
}

// A cost is what a piece of work took.
type cost struct{ wall, cpu time.Duration }

func measure(pid int, work func() error) (cost, error) {
	before, err := cpuTime(pid)
	if err != nil {
		return cost{}, err
	}
	began := time.Now()
	if err := work(); err != nil {
		return cost{}, err
	}
	after, err := cpuTime(pid)
	return cost{time.Since(began), after - before}, err
}

// metrics holds each series by its text, and each family's sum by its name.
type metrics map[string]float64

func (d *daemon) metrics(ctx context.Context) (metrics, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+d.http.String()+"/metrics", nil)
	if err != nil {
		return nil, err
	}
	req.Header.Set("Accept-Encoding", "identity")
	response, err := http.DefaultClient.Do(req)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("/metrics: %s", response.Status)
	}
	m, lines := metrics{}, bufio.NewScanner(response.Body)
	for lines.Scan() {
		series, text, _ := strings.Cut(lines.Text(), " ")
		if value, err := strconv.ParseFloat(text, 64); err == nil {
			m[series] = value
			if family, _, labelled := strings.Cut(series, "{"); labelled {
				m[family] += value
			}
		}
	}
	return m, lines.Err()
}
