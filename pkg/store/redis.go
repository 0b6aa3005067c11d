package store

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"strings"

	"github.com/redis/go-redis/v9"
	"github.com/redis/go-redis/v9/logging"
)

const (
	formatKey = "coalesce:format"
	indexKey  = "coalesce:requests"
)

// keys returns a request's hashes of fields and of blobs. The braces put both in
// one hash slot.
func keys(id string) []string {
	return []string{"coalesce:{" + id + "}:fields", "coalesce:{" + id + "}:blobs"}
}

// The arguments are whether the request must exist, the numbers of expected and
// of written fields, and then the names and values of those and of the blobs.
// Redis refuses a script for want of memory only at its first write, so it never
// stops part-way.
var swapScript = redis.NewScript(`
if redis.call('EXISTS', KEYS[1]) ~= tonumber(ARGV[1]) then return 0 end
local fields = 4 + 2 * tonumber(ARGV[2])
local blobs = fields + 2 * tonumber(ARGV[3])
for i = 4, fields - 1, 2 do
	if (redis.call('HGET', KEYS[1], ARGV[i]) or '') ~= ARGV[i + 1] then return 0 end
end
for i = #ARGV - 1, fields, -2 do
	local key = i < blobs and KEYS[1] or KEYS[2]
	if ARGV[i + 1] == '' then
		redis.call('HDEL', key, ARGV[i])
	else
		redis.call('HSET', key, ARGV[i], ARGV[i + 1])
	end
end
return 1`)

type redisStore struct{ client redis.UniversalClient }

// ErrBadURL is wrapped by the error for an address that cannot be understood.
var ErrBadURL = errors.New("not a Redis address")

// OpenRedis connects to the server at a URL such as redis://127.0.0.1:6379/0,
// or at host:port.
func OpenRedis(ctx context.Context, address string) (Store, error) {
	if !strings.Contains(address, "://") {
		address = "redis://" + address
	}
	options, err := redis.ParseURL(address)
	if quoting, ok := errors.AsType[*url.Error](err); ok {
		err = quoting.Err // The whole URL may hold a password.
	}
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrBadURL, err)
	}
	logging.Disable() // Every error reaches the caller, who knows what it means.
	options.ContextTimeoutEnabled = true
	options.MaxRetries, options.DialerRetries = -1, 1 // Callers read again before they retry.
	s := &redisStore{redis.NewClient(options)}
	if err := s.check(ctx); err != nil {
		return nil, errors.Join(fmt.Errorf("cannot use Redis at %s: %w", options.Addr, err), s.Close())
	}
	return s, nil
}

func (s *redisStore) check(ctx context.Context) error {
	found, err := s.client.Get(ctx, formatKey).Result()
	if errors.Is(err, redis.Nil) {
		found, err = format, s.client.SetNX(ctx, formatKey, format, 0).Err()
	}
	if err != nil {
		return err
	}
	// Hosted servers may hide INFO; such a server is taken on trust.
	memory := s.client.InfoMap(ctx, "memory")
	if policy := memory.Item("Memory", "maxmemory_policy"); strings.HasPrefix(policy, "allkeys") {
		return fmt.Errorf("its maxmemory-policy is %s, which drops results silently; set it to noeviction", policy)
	}
	return checkFormat(found)
}

func (s *redisStore) Create(ctx context.Context, id string, fields, blobs Values) (bool, error) {
	// The index lies in another slot. It goes first, so that no request is unlisted.
	if err := s.client.SAdd(ctx, indexKey, id).Err(); err != nil {
		return false, err
	}
	return s.swap(ctx, id, false, Change{Fields: fields, Blobs: blobs})
}

func (s *redisStore) Swap(ctx context.Context, id string, change Change) (bool, error) {
	return s.swap(ctx, id, true, change)
}

func (s *redisStore) swap(ctx context.Context, id string, exists bool, change Change) (bool, error) {
	args := []any{exists, len(change.Expect), len(change.Fields)}
	for _, values := range []Values{change.Expect, change.Fields, change.Blobs} {
		for name, value := range values {
			args = append(args, name, value)
		}
	}
	return swapScript.Run(ctx, s.client, keys(id), args...).Bool()
}

func (s *redisStore) Fields(ctx context.Context, id string, names ...string) (Values, error) {
	values := Values{}
	if len(names) == 0 {
		all, err := s.client.HGetAll(ctx, keys(id)[0]).Result()
		for name, value := range all {
			values[name] = []byte(value)
		}
		return values, err
	}
	found, err := s.client.HMGet(ctx, keys(id)[0], names...).Result()
	for i, value := range found {
		if text, ok := value.(string); ok {
			values[names[i]] = []byte(text)
		}
	}
	return values, err
}

func (s *redisStore) Blob(ctx context.Context, id, name string) ([]byte, error) {
	blob, err := s.client.HGet(ctx, keys(id)[1], name).Bytes()
	if errors.Is(err, redis.Nil) {
		return nil, nil
	}
	return blob, err
}

func (s *redisStore) IDs(ctx context.Context) ([]string, error) {
	return s.client.SMembers(ctx, indexKey).Result()
}

func (s *redisStore) Delete(ctx context.Context, id string) error {
	if err := s.client.Unlink(ctx, keys(id)...).Err(); err != nil {
		return err
	}
	return s.client.SRem(ctx, indexKey, id).Err()
}

func (s *redisStore) Ping(ctx context.Context) error { return s.client.Ping(ctx).Err() }

func (s *redisStore) Close() error { return s.client.Close() }
