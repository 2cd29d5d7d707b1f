package gateway

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"net"
)

const (
	// largestPayload has room for any state or factsheet.
	largestPayload = 256 << 10
	// largestPacket adds the longest topic and a packet's ID, so a message that is cut to it is still too large.
	largestPacket = largestPayload + 2 + longestField + 2 + 1
)

// clipped is a connection on which no MQTT packet is longer than largestPacket: the rest of one is skipped.
// paho would either hold all 256 MB of it, or hang up, and then one retained message would shut the node out for good.
type clipped struct {
	net.Conn
	source *bufio.Reader
	// header, and then pass bytes of the source, are still to be read of this packet. Then skip bytes are not.
	header     bytes.Buffer
	pass, skip int
}

func clip(conn net.Conn) *clipped {
	return &clipped{Conn: conn, source: bufio.NewReaderSize(conn, 64<<10)}
}

func (c *clipped) Read(into []byte) (int, error) {
	if c.header.Len() == 0 && c.pass == 0 {
		if err := c.nextPacket(); err != nil {
			return 0, err
		}
	}
	if c.header.Len() > 0 {
		return c.header.Read(into)
	}
	count, err := c.source.Read(into[:min(len(into), c.pass)])
	c.pass -= count
	return count, err
}

func (c *clipped) nextPacket() error {
	if _, err := c.source.Discard(c.skip); err != nil {
		return err
	}
	kind, err := c.source.ReadByte()
	if err != nil {
		return err
	}
	// MQTT writes a length as Go does a varint.
	length, err := binary.ReadUvarint(c.source)
	if err == nil && length >= 1<<28 {
		err = errors.New("it does not speak MQTT")
	}
	if err != nil {
		return err
	}
	c.pass = min(int(length), largestPacket)
	c.skip = int(length) - c.pass
	c.header.Write(binary.AppendUvarint(append(c.header.AvailableBuffer(), kind), uint64(c.pass)))
	return nil
}
