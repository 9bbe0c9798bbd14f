//go:build linux

package access

import (
	"context"
	"crypto/tls"
	"fmt"
	"io/fs"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/pced/pced/internal/pcc"
	"github.com/pced/pced/internal/pcepserver/admission"
	"github.com/pced/pced/internal/tcpauth"
	"github.com/pced/pced/internal/testkit/testcert"
	"github.com/pced/pced/internal/testkit/testenv"
)

const (
	fileKey, variableKey = "key-in-a-file", "key-in-a-variable"

	refused, ended = "pced_pcep_sessions_refused_total", "pced_pcep_sessions_ended_total"
	some           = `[1-9]\d*`
	// silence is how long a router waits for a daemon that drops its segments.
	silence = 300 * time.Millisecond
)

func TestAccess(t *testing.T) {
	binary := testenv.Build(t)
	for name, test := range map[string]func(*site){
		"certificates": certificates, "optional TLS": optionalTLS, "addresses": addresses, "PCEP keys": pcepKeys, "BGP keys": bgpKeys,
		"reload": reload, "secrets": secrets, "shipped settings": shippedSettings,
	} {
		t.Run(name, func(t *testing.T) { test(newSite(t, binary)) })
	}
}

// as returns the arguments with which OpenSSL shows a saved identity.
func as(name string, more ...string) []string {
	return append([]string{"-cert", name + ".pem", "-key", name + ".key"}, more...)
}

func certificates(s *site) {
	s.save("r1", s.ca.Issue(s, "r1"))
	s.save("r2", s.ca.Issue(s, "r2"))
	s.save("forged", testcert.New(s, "ca", testcert.AsAuthority).Issue(s, "r2"))
	pinned := s.save("pinned", testcert.New(s, "r3"))
	s.start(fmt.Sprintf(`{topology: network.yaml, pcep: {tls: {cert: pce.pem, key: pce.key, ca: ca.pem}, peers: [
		{address: 127.0.0.2, identity: {name: r2}}, {address: 127.0.0.3, identity: {fingerprints: [%v]}}]}}`, admission.Fingerprint(pinned.Certificate.Leaf)))
	good, err := s.viaOpenSSL("127.0.0.1", as("r1")...)
	s.check(err)
	s.AwaitLog(`session up.*"tls": "TLS 1.3", "subject": "CN=r1"`)

	for i, c := range []struct {
		from, why string
		args      []string
	}{
		{"127.0.0.2", "unknown authority", as("forged")},
		{"127.0.0.2", "not for the name r2", as("r1", "-tls1_2")},
		{"127.0.0.3", "fingerprint is not listed", as("r1")},
		{"127.0.0.4", "showed none", nil},
		{"127.0.0.5", "showed none", []string{"-tls1_2"}},
	} {
		_, err := s.viaOpenSSL(c.from, c.args...)
		s.wantError(err, "alert bad certificate")
		s.AwaitLog(`WARN\tconnection refused.*"` + c.from + `".*` + c.why)
		s.wantCount(refused, "certificate", fmt.Sprint(i+1))
	}

	_, err = s.dial(s.Context(), "127.0.0.6", pcc.Config{})
	s.wantError(err, "1/1")
	s.AwaitLog(`WARN\tconnection refused.*"127.0.0.6".*plain text`)
	s.wantCount(refused, "plain_text", "1")

	_, err = s.viaOpenSSL("127.0.0.7", as("r1", "-tls1_1", "-cipher", "DEFAULT@SECLEVEL=0")...)
	s.wantError(err, "protocol")
	s.wantCount(refused, "tls", "1")

	// RFC 8253 §3.4 makes this suite mandatory.
	named, err := s.viaOpenSSL("127.0.0.2", as("r2", "-tls1_2", "-cipher", "ECDHE-ECDSA-AES128-GCM-SHA256", "-groups", "P-256")...)
	s.check(err)
	known, err := s.viaOpenSSL("127.0.0.3", as("pinned")...)
	s.check(err)
	s.wantServed(good, named, known)
	s.awaitPage("/api/v1/sessions/127.0.0.2", `"tls":"TLS 1.2","subject":"CN=r2","issuer":"CN=ca","names":\["r2"\]`)
}

// showing returns a router's settings for TLS with the site's daemon.
func (s *site) showing(id testcert.Identity) pcc.Config {
	certificate := func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return &id.Certificate, nil }
	return pcc.Config{TLS: &tls.Config{GetClientCertificate: certificate, RootCAs: s.ca.Pool, ServerName: "pce"}}
}

func optionalTLS(s *site) {
	s.start(`{topology: network.yaml, pcep: {tls: {cert: pce.pem, key: pce.key, ca: ca.pem}, peers: [
		{address: 127.0.1.0/24, tls: optional}, {address: 127.0.2.0/24, tls: off}]}}`)
	s.AwaitLog("WARN\tTLS is optional for some routers")
	router := s.showing(s.ca.Issue(s, "r1"))
	s.connect("127.0.1.1", router)
	s.connect("127.0.1.2", pcc.Config{})
	s.AwaitLog(`WARN\tthe session is in plain text.*"127.0.1.2"`)

	// Having the choice does not excuse a wrong certificate.
	_, err := s.dial(s.Context(), "127.0.1.3", s.showing(testcert.New(s, "r1")))
	s.wantError(err, "no TLS session")
	s.wantCount(refused, "certificate", "1")

	_, err = s.dial(s.Context(), "127.0.2.1", router)
	s.wantError(err, "no TLS session")
	s.AwaitLog(`WARN\tconnection refused.*"127.0.2.1".*25/4`)
	s.connect("127.0.2.1", pcc.Config{})
}

func addresses(s *site) {
	out, _ := s.command(s.binary, "check", "--pcep-listen", "0.0.0.0:4189").CombinedOutput()
	s.wantText(string(out), "not loopback, so pcep.allow")

	s.start("{topology: network.yaml, pcep: {allow: [127.0.0.2]}}")
	good := s.connect("127.0.0.2", pcc.Config{})
	const attempts = 200
	for range attempts {
		_, err := s.dial(s.Context(), "127.0.0.3", pcc.Config{})
		s.wantError(err, "conn")
	}
	s.AwaitLog(`WARN\tconnection refused.*"127.0.0.3".*not in pcep.allow`)
	s.wantCount(refused, "unlisted", fmt.Sprint(attempts))
	if lines := strings.Count(s.Logged(), "connection refused"); lines >= attempts/2 {
		s.Errorf("a stranger wrote %d lines of the log", lines)
	}
	s.wantServed(good)
}

// wantSilence checks that a connection with this key gets no answer at all.
func (s *site) wantSilence(from, to, key string) {
	s.Helper()
	ctx, cancel := context.WithTimeout(s.Context(), silence)
	defer cancel()
	_, err := tcpauth.Dial(ctx, ip(from), netip.MustParseAddrPort(to), key)
	s.wantError(err, "timeout")
}

func pcepKeys(s *site) {
	s.needMD5()
	s.write("md5", "\ufeff"+fileKey+"\r\n")
	const settings = `{topology: network.yaml, pcep: {peers: [
		{address: 127.0.1.0/24, md5_key_file: md5}, {address: 127.0.1.2, md5_key_env: ROUTER_KEY}, {address: 127.0.1.3, dialect: standard}]}}`
	s.start(settings)
	good := s.connect("127.0.1.2", pcc.Config{MD5Key: variableKey})
	s.wantSilence("127.0.1.1", s.PCEP, "wrong")
	s.AwaitLog("WARN\tPCEP connection refused: wrong, missing or unexpected TCP-MD5 signature")
	s.wantCount(refused, "md5", some)
	s.wantSilence("127.0.1.3", s.PCEP, "")
	old := s.connect("127.0.1.3", pcc.Config{MD5Key: fileKey})

	s.write("md5", "new key")
	s.reload(strings.Replace(settings, "network.yaml", "missing.yaml", 1))
	s.connect("127.0.1.4", pcc.Config{MD5Key: fileKey})
	s.reload(settings)
	<-old.Session.Done()
	s.wantSilence("127.0.1.3", s.PCEP, fileKey)
	s.wantServed(good, s.connect("127.0.1.3", pcc.Config{MD5Key: "new key"}))
}

// announce plays the network to the daemon over BGP-LS, from 127.0.0.1.
func (s *site) announce(to, keyFile string) {
	speaker := s.command(s.binary, "topology", "announce", "network.yaml", "--as", "65000", "--peer", to, "--md5-key-file", keyFile)
	s.check(speaker.Start())
	s.Cleanup(func() { _ = speaker.Wait() })
}

func (s *site) freeAddress() string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	s.check(err)
	defer listener.Close()
	return listener.Addr().String()
}

func bgpKeys(s *site) {
	s.needMD5()
	s.write("md5", fileKey)
	bgp := s.freeAddress()
	s.start(`bgp: {as: 65000, listen: "` + bgp + `", peers: [
		{address: 127.0.0.1, passive: true, md5_key_file: md5}, {address: 127.0.0.2, passive: true, md5_key_env: ROUTER_KEY}]}`)
	s.announce(bgp, "md5")
	good := s.connect("127.0.0.1", pcc.Config{})
	s.wantSilence("127.0.0.2", bgp, fileKey)
	s.AwaitLog("BGP connection refused: wrong, missing or unexpected TCP-MD5 signature")
	s.wantCount("pced_bgp_refused_total", "md5", some)
	s.wantServed(good)
	s.AwaitMetric("pced_topology_stale", 0)
}

func reload(s *site) {
	kept, lost := s.ca.Issue(s, "kept"), s.ca.Issue(s, "lost")
	s.write("ca.crl", string(s.ca.Revoke(s)))
	const form = `{topology: network.yaml, %s pcep: {allow: [%s], tls: {cert: pce.pem, key: pce.key, ca: ca.pem, crl: ca.crl, mode: optional}, peers: [%s]}}`
	s.start(fmt.Sprintf(form, "", "127.0.0.0/24", ""))
	secure, plain := s.connect("127.0.0.1", s.showing(kept)), s.connect("127.0.0.2", pcc.Config{})
	dropped := map[string]*pcc.Client{
		"it is revoked":     s.connect("127.0.0.3", s.showing(lost)),
		"TLS is required":   s.connect("127.0.0.4", pcc.Config{}),
		"not in pcep.allow": s.connect("127.0.0.99", pcc.Config{}),
	}
	stricter := fmt.Sprintf(form, "control: {settle: 1s}, search: {workers: 2},", "127.0.0.0/29", "{address: 127.0.0.4, tls: required}")

	// Halfway through a renewal, the key does not fit the certificate.
	renewed := s.ca.Issue(s, "pce")
	s.write("pce.pem", string(renewed.CertPEM))
	s.write("ca.crl", string(s.ca.Revoke(s, lost)))
	s.reload(stricter)
	s.AwaitLog("reload failed.*pcep.tls: cert and key")
	for _, router := range dropped {
		s.wantServed(router)
	}

	s.save("pce", renewed)
	s.reload(stricter)
	s.AwaitLog(`need a restart.*\["control.settle", "search.workers"\]`)
	for why, router := range dropped {
		<-router.Session.Done()
		s.wantError(router.Session.Err(), "Close")
		s.AwaitLog(fmt.Sprintf(`WARN\tsession down.*"%v".*%s`, router.LocalAddr, why))
	}
	s.wantCount(ended, "revoked", "3")
	s.wantServed(secure, plain)
	if shown := s.connect("127.0.0.4", s.showing(kept)).Session.TLS().PeerCertificates[0]; !shown.Equal(renewed.Certificate.Leaf) {
		s.Error("the old certificate is still in use")
	}
}

func secrets(s *site) {
	s.needMD5()
	const bgpKey, readToken = "key-of-the-speaker", "token-of-the-reader"
	s.write("md5", fileKey)
	s.write("bgp", bgpKey)
	s.write("token", readToken)
	bgp := s.freeAddress()
	settings := `{log: {level: debug}, http: {tokens: [{name: reader, role: read-only, file: token}]},
		bgp: {as: 65000, listen: "` + bgp + `", peers: [{address: 127.0.0.1, passive: true, md5_key_file: bgp}]},
		pcep: {tls: {cert: pce.pem, key: pce.key, ca: ca.pem}, peers: [{address: 127.0.0.2, md5_key_file: md5}, {address: 127.0.0.3, md5_key_env: ROUTER_KEY}]}}`
	s.start(settings)
	s.announce(bgp, "bgp")
	router := s.showing(s.ca.Issue(s, "r1"))
	router.MD5Key = fileKey
	s.connect("127.0.0.2", router)

	var shown strings.Builder
	for _, path := range []string{"summary", "sessions", "sessions/127.0.0.2", "peers", "warnings", "intent", "topology", "topology/status", "openapi.json"} {
		shown.WriteString(s.Get("/api/v1/" + path))
	}
	shown.WriteString(s.Get("/metrics"))
	shown.WriteString(testenv.Output(s, s.command(s.binary, "check", "pced.yaml")))
	shown.WriteString(testenv.Output(s, s.command(s.binary, "intent", "export", "--server", "http://"+s.HTTP)))

	// Every secret in a file that is faulty, or in the wrong place.
	for name, content := range map[string]string{"md5": fileKey, "bgp": bgpKey, "token": readToken} {
		s.write(name, content+"\n"+content)
	}
	s.reload(settings)
	s.reload(strings.NewReplacer("ca.pem", "pce.key").Replace(settings))
	s.reload(strings.NewReplacer("pce.pem", "md5").Replace(settings))
	s.reload(strings.NewReplacer("md5_key_file: md5", "md5_key: "+fileKey, "file: token", "token: "+readToken).Replace(settings))
	s.reload(strings.NewReplacer("ROUTER_KEY", variableKey, "pce.key", fmt.Sprintf("%q", s.pce.KeyPEM)).Replace(settings))
	s.AwaitLog(`(?s)(reload failed.*){5}`)
	shown.WriteString(s.Logged())
	shown.WriteString(s.Get("/api/v1/history"))
	state := os.DirFS(filepath.Join(s.dir, "state"))
	s.check(fs.WalkDir(state, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		content, err := fs.ReadFile(state, path)
		shown.Write(content)
		return err
	}))

	privateKey := strings.Split(string(s.pce.KeyPEM), "\n")[1]
	for _, secret := range []string{fileKey, variableKey, bgpKey, token, readToken, privateKey} {
		for line := range strings.Lines(shown.String()) {
			if strings.Contains(line, secret) {
				s.Errorf("%s shows in %.500q", secret, line)
			}
		}
	}
}

func shippedSettings(s *site) {
	for _, file := range []string{"pced.yaml", "compose/pced.yaml", "containerlab/pced.yaml"} {
		check := exec.Command(s.binary, "check", testenv.Repository(s, "deploy", file))
		if strings.HasPrefix(file, "compose") {
			check = s.command(s.binary, check.Args[1:]...) // its API needs a token
		}
		s.wantText(testenv.Output(s, check), "settings: ok")
	}
}
