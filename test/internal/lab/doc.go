// Package lab runs FRR routers and the pced binary for tests, on Linux, as root.
//
// A [Host] is a set of anonymous namespaces, so labs do not meet each other or
// the machine's network. The kernel removes a host and all that runs on it when
// the test process ends, however it ends. [New] builds the hosts and links that
// deploy/containerlab describes, and a [Tap] shows what they say in PCEP.
package lab
