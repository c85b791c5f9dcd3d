package kit

// Ids of two organisations and a sport.
const (
	Club      = "f62fbd5b-aafc-436f-b358-be2b34e1fe58"
	RivalClub = "0758c0c7-bf2f-4ec7-89a7-926a7eb4ba4c"
	Football  = "8534c4ea-4b37-40a0-a037-cad00cf03f74"
)

// NewAthlete returns a signed-in user who has a role in an organisation.
func (tn Tenant) NewAthlete(role, organization string) Person {
	tn.T.Helper()
	p := tn.NewPerson()
	tn.Patch(p.Path()+"/athlete", Object("role", role, "organization_id", organization)).Want(200)
	return p
}

// NewTeam creates a team, and returns its id.
func (tn Tenant) NewTeam(body string) string {
	tn.T.Helper()
	return tn.Post("/teams", body).Want(201).Text("team.id")
}

// NewTrainingGroup creates a training group, and returns its id.
func (tn Tenant) NewTrainingGroup() string {
	tn.T.Helper()
	return tn.Post("/training-groups", "{}").Want(201).Text("training_group.id")
}
