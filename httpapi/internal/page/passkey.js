// A form with data-passkey fetches WebAuthn's options from there, and sends the browser's answer as "credential".
if (window.PublicKeyCredential?.parseRequestOptionsFromJSON) {
  for (const form of document.querySelectorAll("form[data-passkey]")) {
    const problem = form.querySelector(".passkey-problem");
    let busy = false;
    form.hidden = false;
    window.addEventListener("pageshow", () => { busy = false; });
    form.addEventListener("submit", async (event) => {
      event.preventDefault();
      if (busy) return;
      busy = true;
      problem.hidden = true;
      try {
        const reply = await fetch(form.dataset.passkey, { method: "POST", body: new URLSearchParams(new FormData(form)) });
        if (reply.redirected) return location.assign(reply.url);
        const options = await reply.json();
        const credential = options.user
          ? await navigator.credentials.create({ publicKey: PublicKeyCredential.parseCreationOptionsFromJSON(options) })
          : await navigator.credentials.get({ publicKey: PublicKeyCredential.parseRequestOptionsFromJSON(options) });
        form.elements.credential.value = JSON.stringify(credential);
        form.submit();
      } catch {
        busy = false;
        problem.hidden = false;
      }
    });
  }
  for (const note of document.querySelectorAll(".no-passkeys")) note.hidden = true;
}
