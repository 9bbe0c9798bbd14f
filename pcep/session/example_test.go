package session_test

import (
	"context"
	"fmt"
	"log"
	"net"

	"github.com/pced/pced/pcep"
	"github.com/pced/pced/pcep/session"
)

func Example() {
	ctx := context.Background()
	accepted, dialled := net.Pipe()
	offer := pcep.Open{Keepalive: 30, DeadTimer: 120}

	go func() {
		pce, err := session.Establish(ctx, accepted, session.Config{Role: session.PCE, Open: offer})
		if err != nil {
			log.Fatal(err)
		}
		if err := pce.Send(pcep.NewPCNtf(pcep.EventOverloaded)); err != nil {
			log.Fatal(err)
		}
		pce.Close(pcep.CloseNoExplanation)
	}()

	pcc, err := session.Establish(ctx, dialled, session.Config{Role: session.PCC, Open: offer})
	if err != nil {
		log.Fatal(err)
	}
	for {
		m, err := pcc.Receive()
		if err != nil {
			fmt.Println(err)
			return
		}
		fmt.Println(m)
	}
	// Output:
	// PCNtf {PCE overloaded}
	// the peer sent Close: no explanation
}
