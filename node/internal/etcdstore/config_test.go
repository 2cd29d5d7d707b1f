package etcdstore

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	clientv3 "go.etcd.io/etcd/client/v3"

	"crest/node/internal/peers"
	"crest/planner/warehouse"
)

const secret = "s3cr3t word"

func secretFile(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "password")
	must(t, os.WriteFile(path, []byte(text+"\r\n"), 0o600))
	return path
}

func TestAddressesAreToldFromFiles(t *testing.T) {
	for name, want := range map[string]bool{"fleet.db": false, "etcd": false, "etcd/x.db": false, "./etcd://x": false, "C://x.db": false, "ETCD://a": true, "etcd:/a": true, "http://a": true} {
		if IsAddress(name) != want {
			t.Errorf("%s is an address: %v", name, !want)
		}
	}
	if a, err := parseAddress("ETCD://a:1, [::1]:2,a:1/x/y/"); err != nil || a.String() != "etcd://a:1,[::1]:2/x/y" {
		t.Error(a, err)
	}
}

func TestBadSettingsAreExplainedWithoutTheirSecrets(t *testing.T) {
	t.Setenv(PasswordVariable, "")
	const url = "etcd://127.0.0.1:1/x"
	file := secretFile(t, secret)
	for _, bad := range []struct {
		Config
		want string
	}{
		{Config{URL: "etcd://me:" + secret + "@a:1/x"}, "no user, password or query"},
		{Config{URL: "etcd://a:1/x?password=" + secret}, "no user, password or query"},
		{Config{URL: "http://a:1/x"}, "neither etcd://"},
		{Config{URL: "etcd:/a:1/x"}, "neither etcd://"},
		{Config{URL: "etcd://a:1,etcd://b:1/x"}, "more than one scheme"},
		{Config{URL: "etcd:///x"}, "member 1"},
		{Config{URL: "etcd://a:1,b/x"}, "member 2"},
		{Config{URL: "etcd://a:65536/x"}, "member 1"},
		{Config{URL: "etcd://me:" + secret + "/x"}, "member 1"},
		{Config{URL: "etcd://a:1/"}, "no prefix"},
		{Config{URL: "etcd://a:1/x//y"}, "between its slashes"},
		{Config{URL: "etcd://a:1/x,b:1/x"}, "between its slashes"},
		{Config{URL: url, CAFile: file}, "no PEM certificate"},
		{Config{URL: url, CAFile: file + "x"}, "cannot read --etcd-ca"},
		{Config{URL: url, KeyFile: file}, "both --etcd-cert and --etcd-key"},
		{Config{URL: url, CertificateFile: file, KeyFile: file}, "cannot use --etcd-cert"},
		{Config{URL: url, User: "me"}, "needs a password"},
		{Config{URL: url, User: "me:" + secret}, "a name alone"},
		{Config{URL: url, PasswordFile: file}, "needs --etcd-user"},
	} {
		_, err := Dial(bad.Config)
		if input := (*warehouse.InputError)(nil); !errors.As(err, &input) || !strings.Contains(err.Error(), bad.want) || strings.Contains(err.Error(), secret) {
			t.Errorf("%+v: %v", bad, err)
		}
	}
	t.Setenv(PasswordVariable, secret)
	if password, err := (Config{User: "me"}).password(); password != secret {
		t.Error("the environment's password is not taken:", err)
	}
}

func TestEtcdMayDemandACertificate(t *testing.T) {
	t.Parallel()
	own, other := peers.NewCertificates(t), peers.NewCertificates(t)
	url := peers.Etcd(t, 1, peers.MutualTLS(own)).URL("hall")
	c := dialWith(t, Config{URL: url, TTL: longTTL, CAFile: own.CA, CertificateFile: own.ClientCert, KeyFile: own.ClientKey})
	must(t, lead(t, c).Replace(hall(3)))
	expect(t, c, hall(3))
	wary := dialWith(t, Config{URL: url, CAFile: other.CA, CertificateFile: own.ClientCert, KeyFile: own.ClientKey})
	if _, err := wary.Leader(t.Context()); err == nil || !strings.Contains(err.Error(), "unknown authority") {
		t.Error("with another authority:", err)
	}
}

func TestAUserNeedsOnlyItsPrefix(t *testing.T) {
	t.Parallel()
	etcd, file := peers.Etcd(t, 1, peers.Password("root", secret)), secretFile(t, secret)
	root := dialWith(t, Config{URL: etcd.URL("hall"), User: "root", PasswordFile: file}).members[0]
	ctx, err := root.authorize(bounded(t))
	must(t, err)
	done := func(_ any, err error) { t.Helper(); must(t, err) }
	done(root.client.RoleAdd(ctx, "site"))
	done(root.client.RoleGrantPermission(ctx, "site", "/hall/", "/hall0", clientv3.PermissionType(clientv3.PermReadWrite)))
	done(root.client.UserAdd(ctx, "crest", secret))
	done(root.client.UserGrantRole(ctx, "crest", "site"))

	c, want := dialWith(t, Config{URL: etcd.URL("hall"), TTL: longTTL, User: "crest", PasswordFile: file}), hall(3)
	term := lead(t, c)
	must(t, term.Replace(hall(1)))
	done(term.SetAside())
	must(t, term.Replace(want))
	if _, shared, err := c.survey(bounded(t)); !shared || err != nil {
		t.Error("it takes etcd for its own:", err)
	}
	// This is what becomes of a token that has expired.
	c.members[0].mutex.Lock()
	c.members[0].token = "expired.1"
	c.members[0].mutex.Unlock()
	save(t, term, want, numbered(1))
	expect(t, c, want)

	for want, config := range map[string]Config{
		"authentication failed": {URL: etcd.URL("hall"), User: "crest", PasswordFile: secretFile(t, secret+"2")},
		"begin with /hall2/":    {URL: etcd.URL("hall2"), User: "crest", PasswordFile: file},
		"--etcd-user":           {URL: etcd.URL("hall")},
	} {
		if _, err := dialWith(t, config).Campaign(bounded(t), ""); err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), secret) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
