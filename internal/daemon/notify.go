package daemon

import (
	"errors"
	"fmt"

	"github.com/pced/pced/config"
	"github.com/pced/pced/internal/api/access"
	"github.com/pced/pced/internal/api/notify"
	"github.com/pced/pced/internal/input/pemfile"
)

// notifySettings reads the webhooks' tokens and authorities.
func notifySettings(settings *config.Notify) (notify.Settings, error) {
	out := notify.Settings{Delay: settings.Delay, Labels: settings.Labels}
	for i, hook := range settings.Webhooks {
		target := notify.Target{URL: hook.URL}
		var errToken, errAuthorities error
		if hook.TokenFile != "" {
			target.Token, errToken = access.ReadToken(hook.TokenFile, "")
		}
		if hook.CAFile != "" {
			target.Authorities, errAuthorities = pemfile.Authorities(hook.CAFile)
		}
		if err := errors.Join(errToken, errAuthorities); err != nil {
			return out, fmt.Errorf("notify.webhooks[%d]: %w", i+1, err)
		}
		out.Targets = append(out.Targets, target)
	}
	return out, nil
}
