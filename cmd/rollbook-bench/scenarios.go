package main

// scenario is a row of the report.
type scenario struct {
	name  string // for --only
	title string
	// target is the rate to reach, as a multiple of F.
	target float64
	// prepare does whatever is not to be timed.
	prepare func(*dataset) operation
}

// scenarios run in this order. Those that add users come last, since the dataset does not follow them.
var scenarios = []scenario{
	{"get", "Get by id", 0.45, getByID},
	{"email", "Get by email", 0.40, getByEmail},
	{"me", "Who am I", 0.40, whoAmI},
	{"page", "Page of 50, first", 0.20, firstPage},
	{"cursor", "Page of 50, deep by cursor", 0.20, deepPage},
	{"attribute", "Attribute search, 50 rows", 0.11, attributeSearch},
	{"search", "Substring search", 0.02, substringSearch},
	{"patch", "Patch one attribute", 0.07, patchAttribute},
	{"create", "Create with a given hash", 0.08, createUser},
}

func scenarioNames() []string {
	var names []string
	for _, s := range scenarios {
		names = append(names, s.name)
	}
	for _, s := range experiments {
		names = append(names, s.name)
	}
	return append(names, dashboardsName, neighbourName)
}
