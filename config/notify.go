package config

import (
	"net/url"
	"strings"
	"time"
)

// Notify says where alerts that name services are sent.
type Notify struct {
	Webhooks []Webhook `yaml:"webhooks"`
	// Delay is how long a fault must last before it is sent.
	Delay time.Duration `yaml:"delay"`
	// Labels are added to every alert.
	Labels map[string]string `yaml:"labels"`
}

// A Webhook takes alerts as Alertmanager does at /api/v2/alerts.
type Webhook struct {
	URL       string `yaml:"url"`
	TokenFile string `yaml:"token_file"` // holds a bearer token
	CAFile    string `yaml:"ca_file"`    // in place of the system's authorities
}

func defaultNotify() Notify { return Notify{Delay: 10 * time.Second} }

func (n *Notify) paths() (paths []*string) {
	for i := range n.Webhooks {
		paths = append(paths, &n.Webhooks[i].TokenFile, &n.Webhooks[i].CAFile)
	}
	return paths
}

func (n *Notify) check(f *faults) {
	within(f, "notify.delay", n.Delay, 0, 24*time.Hour)
	within(f, "notify.webhooks: their number", len(n.Webhooks), 0, 16)
	seen := map[string]bool{}
	for i, hook := range n.Webhooks {
		key := entry("notify.webhooks", i) + ".url"
		switch u, err := url.Parse(hook.URL); { // a URL may hold a secret, so none is quoted
		case err != nil || u.Host == "" || u.Scheme != "http" && u.Scheme != "https":
			f.add(key, "is not a URL such as http://alertmanager:9093/api/v2/alerts")
		case seen[hook.URL]:
			f.add(key, "is listed twice")
		}
		seen[hook.URL] = true
	}
	for name, value := range n.Labels {
		const letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_"
		if name == "" || value == "" || !strings.Contains(letters, name[:1]) || strings.Trim(name, letters+"0123456789") != "" {
			f.add("notify.labels", "%q needs a value, and a name of letters, digits and underscores that starts with no digit", name)
		}
	}
}
