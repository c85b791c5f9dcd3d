package mobile

import (
	"github.com/rollbook/rollbook/httpapi/internal/rest"
)

// The examples of the API reference.
var (
	mobileLogInExample = rest.Example{
		Request: `{"email": "ada@example.com", "password": "correct horse battery"}`,
	}
	mobileRegisterDeviceExample = rest.Example{
		Request: `{"device_type": "ios", "push_notifications": {"token": "...", "enabled": true}}`,
	}
)
