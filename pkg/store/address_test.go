package store

import (
	"errors"
	"net/url"
	"strings"
	"testing"
)

// The parser alone is tried: nothing is dialled until the first command.
func FuzzAddress(f *testing.F) {
	for _, scheme := range []string{"redis", "rediss", "redis+sentinel", "redis+cluster", "redis+", "http"} {
		for _, rest := range []string{"127.0.0.1:1", "127.0.0.1:1,127.0.0.1:2/main/3", "[::1]:1/x?db=y", ",", "%"} {
			f.Add(scheme, rest)
		}
	}
	f.Fuzz(func(t *testing.T, scheme, rest string) {
		const password = "hush/hush"
		// These options would open connections unasked.
		if decoded, _ := url.QueryUnescape(rest); strings.Contains(rest+decoded, "idle") || strings.Contains(scheme+rest, "hush") || strings.Contains(scheme, ":") {
			t.Skip()
		}
		client, hosts, err := dial(scheme+"://user:"+url.QueryEscape(password)+"@"+rest, nil)
		if err == nil {
			_ = client.Close()
		} else if hosts = err.Error(); !errors.Is(err, ErrBadURL) {
			t.Errorf("the error is %v", err)
		}
		if strings.Contains(hosts, "hush") {
			t.Errorf("%q shows the password", hosts)
		}
	})
}
