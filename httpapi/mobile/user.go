package mobile

import (
	"net/http"

	"github.com/rollbook/rollbook/domain/user"
	"github.com/rollbook/rollbook/httpapi/internal/rest"
	"github.com/rollbook/rollbook/internal/views"
)

type userView struct {
	ID            string        `json:"id"`
	PersonalData  personalData  `json:"personal_data"`
	BiometricData biometricData `json:"biometric_data"`
	CreatedDate   datetime      `json:"created_date"`
	UpdatedDate   datetime      `json:"updated_date"`
	DeletedDate   *datetime     `json:"deleted_date"`
}

type personalData struct {
	BirthDate   *user.Date  `json:"birth_date"`
	Email       *user.Email `json:"email"`
	FirstName   *string     `json:"first_name"`
	LastName    *string     `json:"last_name"`
	PhoneNumber *string     `json:"phone_number"`
}

func newUser(id string, u user.User) userView {
	info := u.Profile.Info()
	return userView{
		ID: id, BiometricData: newBiometricData(info), CreatedDate: datetime(u.CreatedAt), UpdatedDate: datetime(u.UpdatedAt),
		PersonalData: personalData{
			BirthDate: views.OrNull(info.BirthDate), Email: views.OrNull(u.Email), PhoneNumber: views.OrNull(u.Profile.PhoneNumber),
			FirstName: views.OrNull(info.FirstName), LastName: views.OrNull(info.LastName),
		},
	}
}

func (a API) getUser(r *rest.Request) (rest.Reply, error) {
	p, err := a.Queries.GetPerson(r.Context(), r.Caller, r.Tenant, userInPath(r))
	return rest.JSON(http.StatusOK, struct {
		User userView `json:"user"`
	}{newUser(p.ID, p.User)}).Tagged(p.Revision), err
}
