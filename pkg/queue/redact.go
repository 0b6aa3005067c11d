package queue

import (
	"errors"
	"net/url"
	"strings"
)

// redact removes passwords and tokens from a list of URLs.
func redact(urls string) string {
	hosts := strings.Split(urls, ",")
	for i, u := range hosts {
		hosts[i] = u[strings.LastIndex(u, "@")+1:]
	}
	return strings.Join(hosts, ",")
}

// redactError drops the URL that a parsing error quotes.
func redactError(err error) error {
	if quoting, ok := errors.AsType[*url.Error](err); ok {
		return quoting.Err
	}
	return err
}
