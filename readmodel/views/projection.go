package views

// ProjectionState says how a projection is doing.
type ProjectionState string

// A projection is ProjectionLive while it is being checked.
const (
	ProjectionLive       ProjectionState = "live"
	ProjectionRebuilding ProjectionState = "rebuilding"
	ProjectionFailed     ProjectionState = "failed"
)

// MaxLag is where the counting of a projection's lag stops.
const MaxLag = 1000

// Projection is the status of one read model.
type Projection struct {
	Name     string          `json:"name"`
	State    ProjectionState `json:"state"`
	Position string          `json:"position"`
	// Lag counts the events after Position, up to MaxLag. It is nil while the log cannot be read.
	Lag *int `json:"lag"`
	// Progress is that of a rebuild, from 0 to 1.
	Progress *float64           `json:"progress,omitempty"`
	Failure  *ProjectionFailure `json:"failure,omitempty"`
	// Cancelled says that the last rebuild or check was.
	Cancelled bool `json:"cancelled,omitzero"`
	// Check is the running check, or else the last.
	Check *ProjectionCheck `json:"check,omitempty"`
}

// ProjectionFailure says why a projection, its rebuild or its check has stopped.
type ProjectionFailure struct {
	// During is "live", "rebuild" or "check".
	During string       `json:"during"`
	Error  string       `json:"error"`
	Event  *FailedEvent `json:"event,omitempty"`
}

// FailedEvent is an event that could not be applied.
type FailedEvent struct {
	ID       string `json:"id"`
	Type     string `json:"type"`
	Stream   string `json:"stream"`
	Version  int64  `json:"version"`
	Position string `json:"position"`
}

// ProjectionCheck is a comparison of a read model with a replay. It ends with a Report or a Failure.
type ProjectionCheck struct {
	Running  bool               `json:"running"`
	Progress float64            `json:"progress"`
	Report   *CheckReport       `json:"report,omitempty"`
	Failure  *ProjectionFailure `json:"failure,omitempty"`
}

// CheckReport counts the rows that differ at a position, and lists the first of each table.
type CheckReport struct {
	Position    string          `json:"position"`
	Count       int64           `json:"count"`
	Differences []RowDifference `json:"differences"`
}

// RowDifference names a live row that is "changed", "missing" or "extra".
type RowDifference struct {
	Table string            `json:"table"`
	Key   map[string]string `json:"key"`
	Kind  string            `json:"kind"`
}
