// Package fair shares a server's connections and slots, so that a client which takes too many loses its own and nobody else's.
package fair

import (
	"net/http"
	"net/netip"
)

// Client is a name, an address and a program. Shares are equal among names, then among a name's addresses,
// and then among the programs at one address. So a client gains nothing on other names by varying the last two.
type Client [3]string

// ClientOf tells who has made a request. name is empty for a client that has not proved one.
func ClientOf(name string, r *http.Request) Client {
	return Client{name, network(r.RemoteAddr), r.UserAgent()}
}

// network leaves out the port, and the half of an IPv6 address that a host chooses.
func network(hostAndPort string) string {
	parsed, _ := netip.ParseAddrPort(hostAndPort)
	address := parsed.Addr().Unmap()
	prefix, _ := address.Prefix(min(address.BitLen(), 64))
	return prefix.String()
}

type holding interface{ holder() Client }

// split groups holdings by one level of their client, in their order. Of two groups as large, largest is the first to be so.
func split[H holding](held []H, level int) (groups map[string][]H, largest []H) {
	groups = map[string][]H{}
	for _, h := range held {
		key := h.holder()[level]
		if groups[key] = append(groups[key], h); len(groups[key]) > len(largest) {
			largest = groups[key]
		}
	}
	return groups, largest
}

// greediest returns the holdings of the client that has most, judged from a level on.
func greediest[H holding](held []H, level int) []H {
	for ; level < len(Client{}); level++ {
		_, held = split(held, level)
	}
	return held
}

// beyondShare returns the holdings of a client that could give one to the newcomer and still have as many, if there is one.
func beyondShare[H holding](held []H, newcomer Client) []H {
	for level, key := range newcomer {
		groups, largest := split(held, level)
		if held = groups[key]; len(largest) > len(held)+1 {
			return greediest(largest, level+1)
		}
	}
	return nil
}
