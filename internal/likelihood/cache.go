package likelihood

import (
	"sync"
	"sync/atomic"
)

// Cache makes each value once. It is safe to share between goroutines. It is a list, since there are
// few keys and a simulation looks them up millions of times, from all cores.
type Cache[Key comparable, Value any] struct {
	newest atomic.Pointer[entry[Key, Value]]
}

type entry[Key comparable, Value any] struct {
	key   Key
	older *entry[Key, Value]

	once  sync.Once
	value Value
	err   error
}

// Get returns what build gave for this key the first time.
func (c *Cache[Key, Value]) Get(key Key, build func(Key) (Value, error)) (Value, error) {
	e := c.entry(key)
	e.once.Do(func() { e.value, e.err = build(key) })
	return e.value, e.err
}

func (c *Cache[Key, Value]) entry(key Key) *entry[Key, Value] {
	for {
		newest := c.newest.Load()
		for e := newest; e != nil; e = e.older {
			if e.key == key {
				return e
			}
		}
		if e := (&entry[Key, Value]{key: key, older: newest}); c.newest.CompareAndSwap(newest, e) {
			return e
		}
	}
}
