package daemon

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/api"
	"github.com/pced/pced/internal/controller"
	"github.com/pced/pced/internal/controller/lspdb"
	"github.com/pced/pced/internal/controller/plan"
	"github.com/pced/pced/internal/store/history"
)

// approvalRules puts the approval policy into the controller's terms.
func approvalRules(settings []config.ApprovalRule) (rules []plan.Rule, err error) {
	modes := map[string]plan.Mode{"automatic": plan.Automatic, "leave": plan.LeftAlone}
	for i, r := range settings {
		mode, known := modes[r.Mode]
		if !known {
			mode = plan.Proposed
		}
		rule := plan.Rule{HeadEnds: r.HeadEnds, Services: r.Services, Mode: mode}
		for _, word := range r.Causes {
			cause, fault := lspdb.ParseCause(word)
			if rule.Causes = append(rule.Causes, cause); fault != nil {
				err = errors.Join(err, fmt.Errorf("approval[%d].causes: %w", i+1, fault))
			}
		}
		rules = append(rules, rule)
	}
	return rules, err
}

// applyApproval puts a valid policy in force.
func (d *Daemon) applyApproval(settings []config.ApprovalRule) {
	old := d.approval.Swap(&settings)
	if old == nil && len(settings) == 0 || old != nil && reflect.DeepEqual(*old, settings) {
		return
	}
	rules, _ := approvalRules(settings)
	d.control.Handle(controller.Policy{Rules: rules})
	if old != nil {
		was, _ := json.Marshal(*old) // which holds only strings
		is, _ := json.Marshal(settings)
		d.history.Add(history.Entry{Kind: api.OperatorChange, Subject: history.Daemon, Detail: "change the approval policy", Who: settingsAuthor, Old: was, New: is})
	}
}
