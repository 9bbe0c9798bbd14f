// Package pcep reads and writes the messages of the Path Computation Element
// Communication Protocol (RFC 5440), with its stateful, Segment Routing and
// association extensions. It keeps no state; package session runs the protocol.
//
// Messages are plain structs. An optional object or TLV is a pointer or a slice,
// and is absent when nil. What the package does not know it keeps in fields
// named Unknown, and writes back.
//
// [Decode] is lenient: it takes objects in any order within a request or report,
// and the pre-standard encodings that routers still send. It fails only when a
// message as a whole is unusable. A faulty request, reply, report, update or
// initiation comes back with its Fault field set, beside the sound ones of its
// message, so check Fault before using one.
//
// [Append] is strict: it writes objects in the order of the RFCs' grammars, and
// refuses values that do not fit their fields.
package pcep
