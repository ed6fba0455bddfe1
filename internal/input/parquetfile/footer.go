package parquetfile

import (
	"encoding/binary"
	"errors"
	"io"
)

// checkFooter makes sure that the lengths in the footer fit in it. parquet-go allocates what they
// claim, and running out of memory is not a panic that can be recovered from.
func checkFooter(source *io.SectionReader) error {
	var tail [8]byte
	if _, err := source.ReadAt(tail[:], source.Size()-8); err != nil || string(tail[4:]) != "PAR1" {
		return damaged(errors.New("its end is missing"))
	}
	size := int64(binary.LittleEndian.Uint32(tail[:]))
	if size > source.Size()-12 {
		return damaged(errors.New("its footer is longer than the file"))
	}
	footer := make(thrift, size)
	if _, err := source.ReadAt(footer, source.Size()-8-size); err != nil {
		return err
	}
	if !footer.skip(thriftStruct, 0) {
		return damaged(errors.New("its footer is malformed"))
	}
	return nil
}

// thrift is the unread rest of a value in Thrift's compact protocol.
type thrift []byte

const (
	thriftTrue = iota + 1
	thriftFalse
	thriftByte
	thriftInt16
	thriftInt32
	thriftInt64
	thriftDouble
	thriftBinary
	thriftList
	thriftStruct = 12
)

func (t *thrift) take(n uint64) bool {
	if n > uint64(len(*t)) {
		return false
	}
	*t = (*t)[n:]
	return true
}

func (t *thrift) varint() (uint64, bool) {
	value, size := binary.Uvarint(*t)
	return value, size > 0 && t.take(uint64(size))
}

// header reads the byte that starts a field or a list: a small number and a type.
func (t *thrift) header() (number, kind byte, ok bool) {
	if len(*t) == 0 {
		return 0, 0, false
	}
	b := (*t)[0]
	return b >> 4, b & 15, t.take(1)
}

// skip reads one value and reports whether it was whole.
func (t *thrift) skip(kind byte, depth int) bool {
	const deepest = 32
	switch kind {
	case thriftTrue, thriftFalse, thriftByte:
		return t.take(1)
	case thriftInt16, thriftInt32, thriftInt64:
		_, ok := t.varint()
		return ok
	case thriftDouble:
		return t.take(8)
	case thriftBinary:
		size, ok := t.varint()
		return ok && t.take(size)
	case thriftList:
		return depth < deepest && t.skipList(depth)
	case thriftStruct:
		return depth < deepest && t.skipStruct(depth)
	}
	return false
}

func (t *thrift) skipList(depth int) bool {
	short, kind, ok := t.header()
	count := uint64(short)
	if short == 15 {
		count, ok = t.varint()
	}
	for ; ok && count > 0; count-- {
		ok = t.skip(kind, depth+1)
	}
	return ok
}

func (t *thrift) skipStruct(depth int) bool {
	for {
		step, kind, ok := t.header()
		if !ok || kind == 0 {
			return ok && step == 0
		}
		if step == 0 {
			_, ok = t.varint()
		}
		// A field's truth value is its type, and has no byte of its own.
		if !ok || kind > thriftFalse && !t.skip(kind, depth+1) {
			return false
		}
	}
}
