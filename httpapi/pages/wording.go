package pages

import (
	"github.com/rollbook/rollbook/commands/signin"
	"github.com/rollbook/rollbook/domain/user"
)

func signUpForm(email user.Email, token string) page {
	return page{
		Title: "Finish signing up", Text: "Choose a password.",
		Form: &form{Email: email, Token: token, MinPassword: minPasswordLength, Button: "Create my account"},
	}
}

func verifyForm(link signin.LinkInfo, token string) page {
	p := page{
		Title: "Verify your email", Text: "Confirm that this address is yours. You sign in the same way as before.",
		Form: &form{Email: link.Email, Token: token, Button: "Verify my email"},
	}
	if link.Unproven {
		p.Text, p.NotMeToken = "Confirm that it was you who signed up with this address.", token
	}
	return p
}

func verifiedPage(u user.User, token string) page {
	p := page{Title: "Your email is verified", Text: "You can sign in now."}
	if u.PasswordHash == "" && len(u.Identities) == 0 {
		p.Note = "Your account has no password. To set one, use “Forgot password” in the app."
	}
	if u.Unproven {
		p.NotMeToken = token
	}
	return p
}

func resetForm(link signin.LinkInfo, token string) page {
	p := page{
		Title: "Reset your password", Text: "Choose a new password.",
		Form: &form{Email: link.Email, Token: token, MinPassword: minPasswordLength, Button: "Set my password"},
	}
	if !link.HasPassword {
		p.Title, p.Text = "Set your password", "Choose a password."
	}
	if link.Unproven {
		p.Note = "In case someone else signed up with your address, this also ends the account’s other ways of " +
			"signing in, its API keys, and the access that it gave to others. " +
			"If the address was never verified, the account also leaves its organisations."
	}
	return p
}

func resetPage() page {
	return page{Title: "Your password is set", Text: "You are signed out everywhere. You can sign in now."}
}

func notMeForm(email user.Email, token string) page {
	return page{
		Title: "Did someone else sign up?",
		Text:  "Reset the password to take the account over. Whoever signed up with your address is then locked out.",
		Form:  &form{Email: email, Token: token, Button: "Send me a reset link"},
	}
}

func resetSentPage(email user.Email) page {
	return page{
		Title: "Check your mail",
		Text:  "A reset link is on its way to " + string(email) + ". Nothing changes until you use it.",
	}
}
