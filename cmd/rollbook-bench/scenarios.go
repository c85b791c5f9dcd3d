package main

// scenario is a row of the report.
type scenario struct {
	name  string // for --only
	title string
	// prepare does whatever is not to be timed.
	prepare func(*dataset) operation
}

// scenarios run in this order. Those that add users come last, since the dataset does not follow them.
var scenarios = []scenario{
	{"get", "Get by id", getByID},
	{"email", "Get by email", getByEmail},
	{"me", "Who am I", whoAmI},
	{"page", "Page of 50, first", firstPage},
	{"cursor", "Page of 50, deep by cursor", deepPage},
	{"attribute", "Attribute search, 50 rows", attributeSearch},
	{"search", "Substring search", substringSearch},
	{"patch", "Patch one attribute", patchAttribute},
	{"create", "Create with a given hash", createUser},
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
