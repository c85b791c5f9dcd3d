package app

import "github.com/rollbook/rollbook/internal/app/metrics"

// watch adds the gauges that are read at each scrape.
func (a *app) watch(m *metrics.Metrics) {
	m.WatchHealth(a.Ready)
	m.WatchProjections(a.projector.List)
	m.WatchQueue(metrics.Mail, a.post.Pending)
	m.WatchQueue(metrics.Webhook, a.deliveries.CountPending)
}
