package e2e_test

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"io"
	"net"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/matchaudit/matchaudit/cmd/matchaudit/internal/embedded"
	"github.com/matchaudit/matchaudit/internal/api"
	"github.com/matchaudit/matchaudit/internal/onnxrt/onnxtest"
	"github.com/matchaudit/matchaudit/internal/storage/store"
	"github.com/matchaudit/matchaudit/internal/testenv"
)

// cluster starts a Temporal server that has no workers, and returns its address.
func cluster(t *testing.T) string {
	server, err := embedded.Join(t.Context(), embedded.Options{OnFault: func(err error) { t.Log(err) }, Dir: t.TempDir(), Namespace: "default"})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, server.Close()) })
	return server.Address()
}

const solved = `"ActivityType":"matchaudit.solve"`

func TestWorkersShareAnAuditThroughS3AndOneIsKilled(t *testing.T) {
	t.Parallel()
	bucket, address := testenv.S3(t), cluster(t)
	member := func() *user {
		u := newUser(t)
		u.env = append(append(u.env, bucket.Env...), "TEMPORAL_ADDRESS="+address)
		u.write("temporal.yaml", "storage: "+bucket.At("audits"))
		return u
	}
	analyst := member()
	analyst.simulate("history", 100, 20, "--no-truth")
	const arguments = "history --batch-pools 1 --group-by sex --features age"
	alone := analyst.audit(arguments)

	victim, _ := member().service("worker")
	survivor, _ := member().service("worker")
	audit := analyst.start("audit --json " + arguments).says("on the running workers")
	victim.says(solved).kill()
	shared := decode[api.AuditResult](t, audit.exits(0).stdout.String())
	assert.Contains(t, survivor.stderr.String(), solved)
	assert.Equal(t, alone.Summary, shared.Summary)
	assert.Equal(t, analyst.findings(alone.RunID), member().findings(shared.RunID))
	assert.True(t, strings.HasPrefix(shared.Report, "s3://"), shared.Report)
	survivor.signal(syscall.SIGTERM).exits(0)
}

func TestInputIsReadFromABucket(t *testing.T) {
	bucket := testenv.S3(t)
	bucket.Setenv()
	u := newUser(t)
	u.simulate("history", 5, 10)
	s, err := store.Open(t.Context(), bucket.At("agency"), t.TempDir())
	require.NoError(t, err)
	for _, name := range []string{"history/people.csv", "history/capacities.csv"} {
		require.NoError(t, s.Put(t.Context(), name, []byte(u.read(name))))
	}
	assert.Equal(t, u.run("check history"), u.run("check", bucket.At("agency/history")))
	assert.Equal(t, u.run("check history/people.csv"), u.run("check", bucket.At("agency/history/people.csv")))
	assert.Contains(t, u.fails(2, "check", bucket.At("agency/nothing")), "no such file")
}

// mutualTLS puts a proxy that demands a client certificate in front of a server. It writes cert.pem and key.pem, for both sides.
func (u *user) mutualTLS(backend string) string {
	public, private, err := ed25519.GenerateKey(rand.Reader)
	require.NoError(u.t, err)
	template := &x509.Certificate{DNSNames: []string{"temporal.test"}, NotAfter: time.Now().Add(time.Hour)}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	require.NoError(u.t, err)
	key, err := x509.MarshalPKCS8PrivateKey(private)
	require.NoError(u.t, err)
	u.write("cert.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate})))
	u.write("key.pem", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))
	trusted := x509.NewCertPool()
	trusted.AppendCertsFromPEM([]byte(u.read("cert.pem")))
	listener, err := tls.Listen("tcp", "127.0.0.1:0", &tls.Config{
		Certificates: []tls.Certificate{{Certificate: [][]byte{certificate}, PrivateKey: private}},
		ClientAuth:   tls.RequireAndVerifyClientCert, ClientCAs: trusted, NextProtos: []string{"h2"},
	})
	require.NoError(u.t, err)
	u.t.Cleanup(func() { _ = listener.Close() })
	relay := func(to, from net.Conn) {
		_, _ = io.Copy(to, from)
		_ = to.Close()
	}
	go func() {
		for front, err := listener.Accept(); err == nil; front, err = listener.Accept() {
			if back, err := net.Dial("tcp", backend); err == nil {
				go relay(front, back)
				go relay(back, front)
			}
		}
	}()
	return listener.Addr().String()
}

func TestTrainingHasItsOwnQueueOverMutualTLS(t *testing.T) {
	t.Parallel()
	onnxtest.Require(t)
	u := newUser(t)
	temporal := "temporal:\n  address: " + u.mutualTLS(cluster(t)) + "\n  tls: {ca: cert.pem, server_name: temporal.test"
	u.write("temporal.yaml", temporal+"}\n")
	assert.Contains(t, u.fails(1, "runs list"), "cannot reach Temporal")

	u.write("temporal.yaml", temporal+", cert: cert.pem, key: key.pem}\n"+smallModel)
	u.simulate("history", 20, 20)
	auditor, _ := u.service("worker --queues audit")
	trainer, ready := u.service("worker --queues training")
	assert.Equal(t, []string{"matchaudit-training"}, ready.TaskQueues)
	u.train("history --name repair --epochs 1 --epsilon 1")
	const learn, ingest = `"matchaudit.learn"`, `"matchaudit.ingest"`
	assert.NotContains(t, trainer.says(learn).stderr.String(), ingest)
	assert.NotContains(t, auditor.says(ingest).stderr.String(), learn)
}
