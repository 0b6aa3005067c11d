package queue

import (
	"errors"
	"net/url"
	"strings"
)

// redact removes passwords and tokens from a list of URLs.
func redact(urls string) string {
	return urls[strings.LastIndex(urls, "@")+1:] // A password may have a comma in it, so earlier hosts go too.
}

// redactError replaces a parsing error, which would quote the URL.
func redactError(err error) error {
	if _, ok := errors.AsType[*url.Error](err); ok {
		return errors.New("not a URL; a password must be percent-encoded")
	}
	return err
}
