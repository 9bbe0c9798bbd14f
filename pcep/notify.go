package pcep

import "fmt"

// An Event is a Notification-type, in the high byte, with its Notification-value
// (RFC 5440 §7.14).
type Event uint16

// The events of RFC 5440 and 8231.
const (
	EventCancelledByPCC Event = 1<<8 | 1
	EventCancelledByPCE Event = 1<<8 | 2
	EventOverloaded     Event = 2<<8 | 1
	EventOverloadEnded  Event = 2<<8 | 2
	EventResourceLimit  Event = 4<<8 | 1
)

var eventNames = map[Event]string{
	EventCancelledByPCC: "cancelled by the PCC", EventCancelledByPCE: "cancelled by the PCE",
	EventOverloaded: "PCE overloaded", EventOverloadEnded: "PCE no longer overloaded",
	EventResourceLimit: "stateful PCE resource limit exceeded",
}

func (e Event) String() string {
	if name, ok := eventNames[e]; ok {
		return name
	}
	return fmt.Sprintf("notification %d/%d", uint8(e>>8), uint8(e))
}

// A PCNtf tells the peer of events (RFC 5440 §6.6).
type PCNtf struct {
	Groups  []NotificationGroup
	Unknown []RawObject
}

// A NotificationGroup ties events to the requests that they concern, if any.
type NotificationGroup struct {
	RPs           []RP
	Notifications []Notification
}

// A Notification is a NOTIFICATION object (RFC 5440 §7.14).
type Notification struct {
	Event Event
	// Duration is how many seconds an overload should last; 0 if unknown.
	Duration uint32
	Unknown  []TLV
}

// NewPCNtf returns a message with one event, about the given requests or, without
// any, about the session.
func NewPCNtf(event Event, about ...RP) *PCNtf {
	return &PCNtf{Groups: []NotificationGroup{{RPs: about, Notifications: []Notification{{Event: event}}}}}
}

// Type returns [TypePCNtf].
func (*PCNtf) Type() MessageType { return TypePCNtf }

func decodePCNtf(body objects) (Message, *DecodeError) {
	m := &PCNtf{}
	g := extend(&m.Groups)
	for o := range body.all {
		c := o.cursor()
		switch {
		case o.is(classRP):
			if len(g.Notifications) > 0 {
				g = extend(&m.Groups)
			}
			g.RPs = append(g.RPs, parseRP(&c))
		case o.is(classNotification):
			g.Notifications = append(g.Notifications, parseNotification(&c))
		default:
			m.Unknown = append(m.Unknown, o.raw())
		}
		if c.fault != nil {
			return nil, c.fault
		}
	}
	if len(g.Notifications) > 0 {
		return m, nil
	}
	if len(m.Groups) == 1 {
		return nil, faultf(ErrMalformedObject, "PCNtf without a NOTIFICATION object")
	}
	// The requests stand after their notifications, as FRR sends them.
	for i := 1; i < len(m.Groups); i++ {
		m.Groups[i-1].RPs = append(m.Groups[i-1].RPs, m.Groups[i].RPs...)
		m.Groups[i].RPs = nil
	}
	m.Groups = m.Groups[:len(m.Groups)-1]
	return m, nil
}

func parseNotification(c *cursor) Notification {
	n := Notification{Event: Event(c.uint32())}
	for t := range c.tlvs {
		if t.is(tlvOverloadDuration, 4) {
			keepFirst(t, &n.Duration, t.uint32())
		} else {
			n.Unknown = append(n.Unknown, t.raw())
		}
	}
	return n
}

func (m *PCNtf) encode(e encoder) encoder {
	e.require(len(m.Groups) > 0, "no notifications")
	for i, g := range m.Groups {
		e.require(len(g.Notifications) > 0, "a group has no notifications")
		e.require(i == 0 || len(g.RPs) > 0, "only the first group can be without RP")
		for _, rp := range g.RPs {
			e.rp(&rp, Handling{})
		}
		for _, n := range g.Notifications {
			at := e.object(classNotification, 1, Handling{})
			e.uint32(uint32(n.Event))
			if n.Duration != 0 {
				e.wordTLV(tlvOverloadDuration, n.Duration)
			}
			e.rawTLVs(n.Unknown)
			e.endObject(at)
		}
	}
	e.rawObjects(m.Unknown)
	return e
}
