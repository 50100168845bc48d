package testenv

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	mathrand "math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// patience is how long a server may take to start or stop on a busy machine.
const patience = 2 * time.Minute

// Database is a running database server with one empty database, owned by a
// user who logs in by password. Call its methods from the test's goroutine.
type Database struct {
	// Driver is the server's driver in temporal.yaml.
	Driver string
	// DSN connects to the database. It stays the same across Stop and Start.
	DSN string
	// Password is the one in DSN. It is random, so a test can search output for it.
	Password string

	t         testing.TB
	sqlDriver string
	folder    string
	owner     account
	port      int
	// command is the server's program and arguments.
	command []string
	// stopSignal shuts the server down in good order, killSignal at once.
	stopSignal, killSignal os.Signal

	process *os.Process
	exited  chan struct{}
}

func newDatabase(t testing.TB, driver, sqlDriver string) *Database {
	t.Helper()
	// The server's account cannot enter t.TempDir, whose path may also be too long for a socket.
	folder, err := os.MkdirTemp("", "matchaudit-"+driver)
	require.NoError(t, err)
	d := &Database{Driver: driver, Password: "pw" + rand.Text(), t: t, sqlDriver: sqlDriver, folder: folder}
	t.Cleanup(func() {
		d.end(d.killSignal)
		require.NoError(t, os.RemoveAll(folder))
	})
	d.owner, err = serverAccount()
	require.NoError(t, err)
	require.NoError(t, d.owner.own(folder))
	d.port, err = freePort()
	require.NoError(t, err)
	return d
}

// Address is the server's host and port, as they are in DSN.
func (d *Database) Address() string { return "127.0.0.1:" + strconv.Itoa(d.port) }

// Start starts a stopped server and waits until it answers.
func (d *Database) Start() {
	d.t.Helper()
	require.Nil(d.t, d.process, "the server is already running")
	require.NoError(d.t, d.launch())
	if err := d.awaitAnswer(); err != nil {
		log, _ := os.ReadFile(d.path("server.log"))
		d.t.Fatalf("%s did not start: %v\n%s", d.Driver, err, log)
	}
}

// Stop shuts the server down, dropping its connections and keeping its data.
func (d *Database) Stop() { d.end(d.stopSignal) }

// DB returns a client that keeps no idle connections, so it works across Stop and Start.
func (d *Database) DB() *sql.DB {
	d.t.Helper()
	db, err := sql.Open(d.sqlDriver, d.DSN)
	require.NoError(d.t, err)
	db.SetMaxIdleConns(0)
	d.t.Cleanup(func() { _ = db.Close() })
	return db
}

// Exec runs the statements in order, and fails the test at the first error.
func (d *Database) Exec(statements ...string) {
	d.t.Helper()
	db := d.DB()
	for _, statement := range statements {
		_, err := db.ExecContext(d.t.Context(), statement)
		require.NoError(d.t, err)
	}
}

func (d *Database) launch() error {
	log, err := os.Create(d.path("server.log"))
	if err != nil {
		return err
	}
	defer log.Close()
	cmd := d.newCommand(d.command...)
	cmd.Stdout, cmd.Stderr = log, log
	started, exited := make(chan error), make(chan struct{})
	go func() {
		// The server is told to die with the thread that starts it, so that thread must last.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		defer close(exited)
		started <- cmd.Start()
		_ = cmd.Wait()
	}()
	err = <-started
	d.process, d.exited = cmd.Process, exited
	return err
}

func (d *Database) awaitAnswer() error {
	ctx, cancel := context.WithTimeout(d.t.Context(), patience)
	defer cancel()
	db := d.DB()
	for {
		err := db.PingContext(ctx)
		if err == nil || ctx.Err() != nil {
			return err
		}
		select {
		case <-d.exited:
			return errors.New("the server exited")
		case <-time.After(25 * time.Millisecond):
		}
	}
}

func (d *Database) end(signal os.Signal) {
	if d.process == nil {
		return
	}
	_ = d.process.Signal(signal)
	select {
	case <-d.exited:
	case <-time.After(patience):
		_ = d.process.Kill()
		<-d.exited
	}
	d.process = nil
}

func (d *Database) newCommand(command ...string) *exec.Cmd {
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Dir = d.folder
	d.owner.adopt(cmd)
	return cmd
}

func (d *Database) setUp(command ...string) {
	d.t.Helper()
	output, err := d.newCommand(command...).CombinedOutput()
	require.NoError(d.t, err, "%s", output)
}

func (d *Database) path(name string) string { return filepath.Join(d.folder, name) }

// writeFile gives the server a file and returns its path.
func (d *Database) writeFile(name, content string) string {
	d.t.Helper()
	require.NoError(d.t, os.WriteFile(d.path(name), []byte(content), 0o600))
	require.NoError(d.t, d.owner.own(d.path(name)))
	return d.path(name)
}

// freePort picks below the range that systems give to outgoing connections, so
// that none of those takes the port while the server is stopped.
func freePort() (int, error) {
	var err error
	for range 20 {
		port := 20000 + mathrand.IntN(12000)
		var listener net.Listener
		listener, err = new(net.ListenConfig).Listen(context.Background(), "tcp", "127.0.0.1:"+strconv.Itoa(port))
		if err == nil {
			return port, listener.Close()
		}
	}
	return 0, fmt.Errorf("no free port: %w", err)
}
